const TOKEN_KEY = "oomoga-token";

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

// A browser may forbid storage; the token then lasts until the page is loaded again.
let token: string | null | undefined;

export function savedToken(): string | null {
  try {
    token ??= sessionStorage.getItem(TOKEN_KEY);
  } catch {}
  return token ?? null;
}

/** Keeps the token for this tab alone, or forgets it. */
export function saveToken(value: string | null): void {
  token = value;
  try {
    if (value === null) sessionStorage.removeItem(TOKEN_KEY);
    else sessionStorage.setItem(TOKEN_KEY, value);
  } catch {}
}

/** The address is relative, so that a proxy may serve the page under any path. */
export async function read<T>(route: string, query: Record<string, string>): Promise<T> {
  const bearer = savedToken();
  const response = await fetch(`data/${route}?${new URLSearchParams(query)}`, {
    headers: bearer ? { Authorization: `Bearer ${bearer}` } : {},
    // The overview is small and comes first, so it is what finds a server that has hung.
    signal: AbortSignal.timeout(route === "overview" ? 20_000 : 100_000),
  });
  if (!response.ok) throw new Refusal(response.status, (await response.text()).trim());
  return response.json();
}
