const PREFIX = '/licensed-content'
const TIMEOUT_MS = 90_000
export const MAX_SHOWN_BYTES = 50_000

export interface Trial {
  /** Null for a redirect, which a browser does not show to scripts. */
  status: number | null
  headers: string
  /** Null if it is not text. */
  body: string | null
  /** The message of a JSON error, such as the gate's. */
  refusal: string | null
  isCut: boolean
  elapsedMs: number
}

/** Takes a path or a pasted page address. Dots are resolved first, so that the key can go nowhere but the gate. */
export function contentTarget(typed: string, site: string): string | null {
  try {
    const page = new URL(/^https?:\/\//i.test(typed) ? typed : `http://site.invalid/${typed.replace(/^\//, '')}`)
    const query = [site && `site=${site}`, page.search.slice(1)].filter(Boolean).join('&')
    return `${PREFIX}${page.pathname}${query && `?${query}`}`
  } catch {
    return null
  }
}

/** Redirects are not followed: one may lead to another host, which must not see the key. */
export async function tryRequest(target: string, key: string): Promise<Trial> {
  const startedMs = performance.now()
  const response = await fetch(target, {
    headers: key ? { 'x-api-key': key } : {},
    credentials: 'omit',
    cache: 'no-store',
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  })
  const { text, isCut } = await readStart(response)
  return {
    status: response.type === 'opaqueredirect' ? null : response.status,
    headers: Array.from(response.headers, ([name, value]) => `${name}: ${value}`).join('\n'),
    body: text.includes('\0') ? null : text,
    refusal: response.ok ? null : errorMessageIn(text),
    isCut,
    elapsedMs: Math.round(performance.now() - startedMs),
  }
}

function errorMessageIn(body: string): string | null {
  try {
    const { message } = (JSON.parse(body) as { error: { message: unknown } }).error
    return typeof message === 'string' ? message : null
  } catch {
    return null
  }
}

async function readStart({ body }: Response): Promise<{ text: string; isCut: boolean }> {
  const reader = body?.getReader()
  const decoder = new TextDecoder()
  let text = ''
  let room = MAX_SHOWN_BYTES
  for (let read = await reader?.read(); read?.value; read = await reader?.read()) {
    text += decoder.decode(read.value.subarray(0, room), { stream: true })
    room -= read.value.length
    if (room < 0) {
      await reader?.cancel()
      break
    }
  }
  return { text, isCut: room < 0 }
}
