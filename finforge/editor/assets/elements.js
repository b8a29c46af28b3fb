// Whatever comes from a design enters the page as text. HTML comes only from the server, which has escaped it.

export const element = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), tag === "button" ? { type: "button" } : {}, properties);
  made.append(...children.filter(Boolean));
  return made;
}

// Resolves to the file that the user picks.
export function pickedFile() {
  const input = element("file");
  input.value = "";
  input.click();
  return new Promise((resolve) => (input.onchange = () => resolve(input.files[0])));
}
