// The token goes in a header and never in a cookie, so no other site can make the browser send it.

const STORED = "hubbub-console-token";

// Days are the reader's own, as are the times that the page shows.
export const { timeZone: zone } = Intl.DateTimeFormat().resolvedOptions();

export class Refused extends Error {}
export class ChangedMeanwhile extends Error {}

export const hasToken = () => Boolean(localStorage.getItem(STORED));
export const keepToken = (token) => localStorage.setItem(STORED, token);
export const dropToken = () => localStorage.removeItem(STORED);

// Takes the token out of the address, so that a copied link does not give it away.
export function takeTokenFromAddress() {
  const token = new URLSearchParams(location.search.replaceAll("+", "%2B")).get("token");
  if (!token) return;
  keepToken(token);
  history.replaceState(null, "", location.pathname + location.hash);
}

export async function request(path, options = {}) {
  const token = localStorage.getItem(STORED) ?? "";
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
