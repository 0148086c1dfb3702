// Puts a call button on another site's page. It opens the call page in a frame, which keeps the two apart.
// As a module it is fetched with that site's origin, so the server can refuse a site that it does not know.

const STYLE = `
  :host { all: initial; position: fixed; right: 1rem; bottom: 1rem; z-index: 2147483647; }
  button {
    display: block; min-height: 3rem; margin-left: auto; padding: 0 1.4rem; border: 2px solid #fff; border-radius: 1.5rem;
    background: var(--hubbub-colour, #0b6e69); color: #fff; box-shadow: 0 2px 10px #0005;
    font: 600 1rem system-ui, sans-serif; cursor: pointer;
  }
  button:focus-visible { outline: 2px solid #000; }
  iframe {
    position: absolute; right: 0; bottom: 3.5rem; width: min(26rem, 100vw - 2rem); height: min(42rem, 100dvh - 5.5rem);
    border: 0; border-radius: 1rem; background: Canvas; box-shadow: 0 4px 24px #0006;
  }
  @media (max-height: 30rem) {
    iframe { right: calc(100% + 0.5rem); bottom: 0; width: calc(100vw - 100% - 2.5rem); height: calc(100dvh - 2rem); }
  }
  @media print { :host { display: none; } }
`;

const script = new URL(import.meta.url);
const label = script.searchParams.get("label") || "Call us";
const page = new URL(`./${script.search}`, script);

const button = Object.assign(document.createElement("button"), { type: "button", textContent: label, ariaExpanded: false });
const frame = Object.assign(document.createElement("iframe"), { title: label, allow: "microphone; autoplay", hidden: true });

button.onclick = ({ detail: clicks }) => {
  // The button changes its meaning under a double click.
  if (clicks > 1) return;
  // Nothing more is loaded for a visitor who never calls.
  frame.src ||= page;
  frame.hidden = !frame.hidden;
  button.ariaExpanded = !frame.hidden;
  button.textContent = frame.hidden ? label : "Close";
  if (frame.hidden) frame.contentWindow.postMessage("hang up", page.origin);
};

// A shadow root keeps the site's styles out, and a constructed sheet passes its content security policy.
const host = document.createElement("hubbub-call");
const root = host.attachShadow({ mode: "open" });
const sheet = new CSSStyleSheet();
sheet.replaceSync(STYLE);
root.adoptedStyleSheets = [sheet];
root.append(button, frame);
document.body.append(host);
