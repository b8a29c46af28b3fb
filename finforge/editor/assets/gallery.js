// The designs to start from: those in the editor's folder, and the bundled ones.

import { element, make } from "./elements.js";
import { ask } from "./requests.js";

// Calls `onPicked` with what the server's `open` takes.
export async function showGallery(title, onPicked) {
  const { bundled, own, folder } = await ask("gallery", {});
  const dialog = element("gallery");
  const card = (asked, ...contents) => {
    const onclick = () => {
      dialog.close();
      onPicked(asked);
    };
    return make("button", { onclick }, ...contents);
  };
  const picture = (name) => make("img", { src: `/pictures/${name}.png`, alt: "", loading: "lazy" });
  dialog.querySelector("h1").textContent = title;
  element("folder").textContent = folder;
  element("own").replaceChildren(...own.map((path) => card({ path }, make("b", {}, path))));
  element("bundled").replaceChildren(
    ...Object.entries(bundled).map(([name, about]) => card({ bundled: name }, picture(name), make("b", {}, name), make("small", {}, about))),
  );
  element("search").value = "";
  element("search").oninput = ({ target }) => {
    for (const each of dialog.querySelectorAll(".cards button")) each.hidden = !each.textContent.toLowerCase().includes(target.value.toLowerCase());
  };
  element("close").onclick = () => dialog.close();
  dialog.showModal();
}
