import { render } from "preact";
import { App } from "./app.js";

const container = document.getElementById("app");
if (container) {
  container.replaceChildren();
  render(<App />, container);
}
