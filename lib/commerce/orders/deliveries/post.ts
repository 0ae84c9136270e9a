import { SECOND_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { reasonOf } from '@/lib/platform/outage'

export const POST_TIMEOUT_MS = 10 * SECOND_MS
const MAX_ANSWER_BYTES = 64 * 1024

export interface PostOutcome {
  httpStatus: number | null
  /** Null if it was taken. */
  problem: string | null
}

/** One POST to an outsider's URL. Only the status counts: the answer's body is not read. */
export async function postOnce(
  { outbound }: Services,
  url: string,
  message: { headers: Record<string, string>; body: string },
): Promise<PostOutcome> {
  const send = outbound.fetcher({ chosenBy: 'outsider', timeoutMs: POST_TIMEOUT_MS, maxBytes: MAX_ANSWER_BYTES })
  try {
    const { ok, status, body } = await send(url, { method: 'POST', redirect: 'manual', ...message })
    // It rejects if the body has broken off already, which takes nothing from the status.
    await body?.cancel().catch(() => undefined)
    const redirect = status >= 300 && status < 400 ? ' Redirects are not followed.' : ''
    return { httpStatus: status, problem: ok ? null : `It answered ${status}.${redirect}` }
  } catch (error) {
    return { httpStatus: null, problem: problemOf(error) }
  }
}

export function problemOf(error: unknown): string {
  if (error instanceof Error && error.name === 'TimeoutError') {
    return `It did not answer within ${POST_TIMEOUT_MS / SECOND_MS} seconds.`
  }
  const cause = error instanceof Error && error.cause ? error.cause : error
  return reasonOf(cause).replaceAll('\0', '').trim().slice(0, 300) || 'It could not be reached.'
}
