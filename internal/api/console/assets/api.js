// The query API. Addresses are relative, so that a proxy may serve the console under a prefix.

const timeoutMs = 15000;

export const token = {
  get: () => sessionStorage.getItem("token"),
  set: (text) => sessionStorage.setItem("token", text),
};

// get throws an error with the status and the message of a failure.
export async function get(route, params = {}) {
  const response = await fetch(`v1/${route}?${new URLSearchParams(params)}`, {
    headers: token.get() ? { Authorization: `Bearer ${token.get()}` } : {},
    signal: AbortSignal.timeout(timeoutMs),
  });
  if (response.ok) return response.json();
  const problem = await response.json().catch(() => ({ message: `HTTP status ${response.status}` }));
  throw Object.assign(new Error(problem.message), { status: response.status });
}
