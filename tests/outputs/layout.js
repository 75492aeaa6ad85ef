// Lists what is wrong with a page's layout, as JSON in its title.
const faults = [];
const overlap = (a, b) =>
  Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
  Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4;

if (document.documentElement.scrollWidth > document.documentElement.clientWidth)
  faults.push("the page is wider than the window");
for (const svg of document.querySelectorAll("svg")) {
  const frame = svg.getBoundingClientRect();
  const texts = [...svg.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
  texts.forEach(([words, box], i) => {
    if (box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 3 || box.bottom > frame.bottom + 3)
      faults.push(`"${words}" is cut off`);
    for (const [others, other] of texts.slice(0, i))
      if (overlap(box, other)) faults.push(`"${words}" covers "${others}"`);
  });
  if (![...svg.querySelectorAll("path, polyline, circle")].some((shape) => shape.getBBox().width > 0))
    faults.push("a plot is empty");
}
document.title = JSON.stringify({
  faults,
  plots: document.querySelectorAll("svg").length,
  scripts: document.scripts.length - 1,
  fetched: document.querySelectorAll("[src], link[href]:not([href^='data:'])").length,
  text: document.body.innerText,
});
