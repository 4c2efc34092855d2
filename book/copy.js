// A listing hides the lines that only make it compile. Its copy needs them, so the copy button takes them too.
document.addEventListener(
  "click",
  ({ target }) => {
    const code = target instanceof Element ? target.closest(".clip-button")?.closest("pre")?.querySelector("code.hide-boring") : null;
    code?.classList.remove("hide-boring");
    setTimeout(() => code?.classList.add("hide-boring"));
  },
  { capture: true },
);
