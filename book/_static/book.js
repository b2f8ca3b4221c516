// A tap on a figure, or Enter, opens it at a size that can be read on a phone.
document.addEventListener("DOMContentLoaded", () => {
  const dialog = document.body.appendChild(document.createElement("dialog"));
  dialog.className = "enlarged";
  dialog.addEventListener("click", () => dialog.close());
  for (const image of document.querySelectorAll(".picture img, .explorer img")) {
    const enlarge = () => {
      const [copy, close] = [new Image(), document.createElement("button")];
      [copy.src, copy.alt, close.textContent] = [image.src, image.alt, "Close"];
      dialog.replaceChildren(close, copy);
      dialog.showModal();
    };
    image.tabIndex = 0;
    image.addEventListener("click", enlarge);
    image.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault(); // or the same key would press the button that closes it
      enlarge();
    });
  }
  // A line may break after inline mathematics, which would strand a comma or a full stop.
  for (const maths of document.querySelectorAll("span.math")) {
    const mark = maths.nextSibling;
    if (mark?.nodeType !== Node.TEXT_NODE || !/^[.,;:)]/.test(mark.data)) continue;
    const pair = document.createElement("span");
    pair.style.whiteSpace = "nowrap";
    mark.splitText(mark.data.match(/^[.,;:)]+/)[0].length);
    maths.before(pair);
    pair.append(maths, mark);
  }
  // An equation that a link points to may lie inside a fold.
  const reveal = () => {
    const target = document.getElementById(location.hash.slice(1));
    for (let fold = target; (fold = fold?.parentElement?.closest("details:not([open])")); ) {
      fold.open = true;
      target.scrollIntoView();
    }
  };
  addEventListener("hashchange", reveal);
  reveal();
});
