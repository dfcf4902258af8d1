// A notebook's link must download it, though hosts and browsers would show it as JSON.
function saveNotebook(download, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
  Object.assign(document.createElement("a"), { href, download }).click();
}

for (const link of document.querySelectorAll(".btn-download-notebook-button, .launch [download]")) {
  link.setAttribute("download", "");
  link.removeAttribute("target");
  if (location.protocol !== "file:") continue;
  // Here the attribute is ignored. The script beside the notebook calls saveNotebook.
  link.addEventListener("click", (event) => {
    event.preventDefault();
    document.head.append(Object.assign(document.createElement("script"), { src: `${link.href}.js` }));
  });
}
