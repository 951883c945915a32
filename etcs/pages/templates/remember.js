// Gives the controls their values again after Back, before the page is drawn from them. They have
// autocomplete="off", since a browser would restore them later and not tell the page.
function remember(controls) {
  const key = `controls ${location.pathname}`, held = each => each.type === "checkbox" ? "checked" : "value";
  const stored = use => { try { return use(sessionStorage); } catch { return null; } };
  addEventListener("pagehide", () => stored(it => it.setItem(key, JSON.stringify(controls.map(each => each[held(each)])))));
  if (performance.getEntriesByType("navigation")[0]?.type !== "back_forward") return;
  const values = JSON.parse(stored(it => it.getItem(key)));
  if (values?.length === controls.length) controls.forEach((each, n) => each[held(each)] = values[n]);
}
