// The token goes in a header and never in a cookie, so no other site can make the browser send it.

const STORED = "hubbub-console-token";
const SIGNED_OUT = "hubbub-console-signed-out";

// Days are the reader's own, as are the times that the page shows.
export const { timeZone: zone } = Intl.DateTimeFormat().resolvedOptions();

export class Refused extends Error {}
export class ChangedMeanwhile extends Error {}

// A tab keeps its own token, so that a sign-in in another does not put its work under that name. A new tab takes the latest.
// Signing out changes the name that tabs keep theirs by, which also reaches one that is closed and later restored.
const ownName = () => STORED + (localStorage.getItem(SIGNED_OUT) ?? "");

function ownToken() {
  const token = sessionStorage.getItem(ownName()) ?? localStorage.getItem(STORED);
  sessionStorage.clear();
  if (token !== null) sessionStorage.setItem(ownName(), token);
  return token ?? "";
}

export const hasToken = () => Boolean(ownToken());

export function keepToken(token) {
  localStorage.setItem(STORED, token);
  sessionStorage.setItem(ownName(), token);
}

export function dropToken() {
  if (!hasToken()) return;
  if (localStorage.getItem(STORED) === ownToken()) localStorage.removeItem(STORED);
  sessionStorage.setItem(ownName(), "");
}

export function signOutEveryTab() {
  localStorage.removeItem(STORED);
  localStorage.setItem(SIGNED_OUT, Date.now());
}

export const onSignOutElsewhere = (act) => addEventListener("storage", ({ key }) => key === SIGNED_OUT && act());

// Takes the token out of the address, so that a copied link does not give it away.
export function takeTokenFromAddress() {
  const token = new URLSearchParams(location.search.replaceAll("+", "%2B")).get("token");
  if (!token) return;
  keepToken(token);
  history.replaceState(null, "", location.pathname + location.hash);
}

export async function request(path, options = {}) {
  const token = ownToken();
  if (!/^[!-~]+$/.test(token)) throw new Refused("That is not the token.");
  const response = await fetch(`api/${path}`, { ...options, headers: { Authorization: `Bearer ${token}` } }).catch(() => {
    throw new Error("The console's server does not answer.");
  });
  if (response.status === 401) throw new Refused("That is not the token.");
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: response.statusText }));
  const Failure = response.status === 409 ? ChangedMeanwhile : Error;
  throw new Failure(`${error.charAt(0).toUpperCase()}${error.slice(1)}.`);
}

export async function get(path, query = {}) {
  return (await request(`${path}?${new URLSearchParams({ ...query, zone })}`)).json();
}

export async function put(path, body, signal) {
  return (await request(path, { method: "PUT", body: JSON.stringify(body), signal })).json();
}

export const callPath = (id) => `calls/${encodeURIComponent(id)}`;
export const turnPath = (id, number) => `${callPath(id)}/turns/${number}`;
