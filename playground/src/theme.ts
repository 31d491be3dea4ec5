// Light or dark: as the system has it, until the user chooses.

import { byId } from "./dom.ts";
import { recall, remember } from "./storage.ts";

export function startTheme(): void {
  const system = matchMedia("(prefers-color-scheme: dark)");
  let chosen = recall("theme");
  const isDark = (): boolean => (chosen === undefined ? system.matches : chosen === "dark");
  const apply = (): void => {
    document.documentElement.classList.toggle("dark", isDark());
    byId("theme").ariaPressed = String(isDark());
  };
  system.onchange = apply;
  byId("theme").onclick = () => {
    chosen = isDark() ? "light" : "dark";
    remember("theme", chosen);
    apply();
  };
  apply();
}
