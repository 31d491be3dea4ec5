// Which program the extension starts.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { transformSync } from "esbuild";

const source = readFileSync(new URL("../src/locate.ts", import.meta.url), "utf8");
const { code } = transformSync(source, { loader: "ts", format: "esm" });
const { locate } = await import(`data:text/javascript,${encodeURIComponent(code)}`);

test("nothing is found by way of the working folder, although a program lies everywhere", () => {
  const windows = { isWindows: true, searchPath: ";.;bin;\\bin;C:bin", isProgram: () => true };
  for (const command of ["repairlog", "repairlog.exe", ".\\repairlog", "bin/repairlog", "\\repairlog", "C:repairlog"]) {
    assert.equal(locate(command, windows), undefined, command);
  }

  const unix = { isWindows: false, searchPath: ":.:bin:", isProgram: () => true };
  for (const command of ["repairlog", "./repairlog", "bin/repairlog"]) {
    assert.equal(locate(command, unix), undefined, command);
  }
});

test("on Windows, a name is found in the first absolute folder of the PATH that has it", () => {
  const programs = ["repairlog.exe", "C:\\My Tools\\repairlog.exe", "\\\\host\\share\\repairlog.exe"];
  const windows = { isWindows: true, searchPath: '.;C:\\none;"C:\\My Tools";\\\\host\\share', isProgram: (path) => programs.includes(path) };

  assert.equal(locate("repairlog", windows), programs[1]);
  assert.equal(locate("repairlog.exe", windows), programs[1]);
  assert.equal(locate("\\\\host\\share\\repairlog", windows), programs[2]);
});

test("on this system, a full path is taken only if it is a program", () => {
  assert.equal(locate(process.execPath), process.execPath);
  assert.equal(locate(process.cwd()), undefined);
  assert.equal(locate(`${process.execPath}-absent`), undefined);
});
