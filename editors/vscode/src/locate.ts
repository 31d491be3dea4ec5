// Finds the program that a command names, without ever looking in the folder that is open.
//
// Given a bare name, Windows tries the working folder before the PATH, and every system does so where the PATH has
// an empty or relative entry. That folder may come from a stranger. So only an absolute path is ever started.

import { accessSync, constants, statSync } from "node:fs";
import { posix, win32 } from "node:path";

export interface System {
  isWindows: boolean;
  /** The value of PATH. */
  searchPath: string;
  isProgram: (path: string) => boolean;
}

const thisSystem = (): System => ({ isWindows: process.platform === "win32", searchPath: process.env.PATH ?? "", isProgram });

/** The absolute path of a command that is given as such, or as a name on the PATH. */
export function locate(command: string, system: System = thisSystem()): string | undefined {
  const paths = system.isWindows ? win32 : posix;
  // On Windows, `\tools` and `C:tools` depend on the working folder too.
  const isAbsolute = (path: string): boolean => (system.isWindows ? /^([a-z]:[\\/]|[\\/]{2})/i : /^\//).test(path);

  let places: string[] = [];
  if (isAbsolute(command)) {
    places = [command];
  } else if (paths.basename(command) === command) {
    const folders = system.searchPath.split(paths.delimiter).map((folder) => folder.replace(/^"(.*)"$/, "$1"));
    places = folders.filter(isAbsolute).map((folder) => paths.join(folder, command));
  }

  const endings = system.isWindows && !/\.(exe|com)$/i.test(command) ? [".com", ".exe"] : [""];
  return places.flatMap((place) => endings.map((ending) => place + ending)).find(system.isProgram);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
