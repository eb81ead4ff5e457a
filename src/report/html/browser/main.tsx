import { render } from "preact";
import { App } from "./app.js";
import { ProfileApp } from "./profile/profile-app.js";
import { index } from "./store.js";

const container = document.getElementById("app");
if (container) {
  container.replaceChildren();
  render(index.profile ? <ProfileApp /> : <App />, container);
}
