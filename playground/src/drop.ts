// Files from the user's device: dropped on the page, or picked.

import { byId } from "./dom.ts";

export function onFiles(add: (files: File[]) => void): void {
  const picker = byId<HTMLInputElement>("file");
  byId("add-file").onclick = () => picker.click();
  picker.onchange = () => {
    add([...(picker.files ?? [])]);
    picker.value = "";
  };
  // Caught on the way down, as the editor would paste the file's text.
  for (const name of ["dragover", "dragleave", "drop"] as const) {
    const handle = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      document.body.classList.toggle("dropping", name === "dragover");
      if (name === "drop") add([...event.dataTransfer.files]);
    };
    addEventListener(name, handle, { capture: true });
  }
}
