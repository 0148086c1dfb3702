// Where the reviewer is. All of it is in the address, so that any view can be bookmarked.

export function here() {
  const [path, query = ""] = location.hash.replace(/^#\/?/, "").split(/\?(.*)/s);
  const [view, id, , turn] = path.split("/");
  return { view: view || "calls", id: id && decodeURIComponent(id), turn, query: Object.fromEntries(new URLSearchParams(query)) };
}

export function address(path, query = {}) {
  const given = new URLSearchParams(Object.entries(query).filter(([, value]) => value));
  return `#/${path}${given.size ? `?${given}` : ""}`;
}

// Changes the address without loading anything.
export const note = (path, query) => history.replaceState(null, "", address(path, query));

// The filters that every view shares.
export const shared = ({ domain, since, until }) => ({ domain, since, until });
