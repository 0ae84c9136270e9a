import { BODY_SILENCE_MS } from '@/lib/gate/relay/origin-call'
import type { OriginAsk, Reply } from '@/lib/gate/relay/reply'
import { type GateRequest, withoutHeaders } from '@/lib/gate/request'
import type { Outbound } from '@/lib/platform/outbound'

/** Only the answer to a Range shows whether the file is one that must be edited whole. This then asks for all of it. */
export async function askWithoutRange(
  { origins }: Outbound,
  { site, path, query }: GateRequest,
  ask: OriginAsk,
  signal: AbortSignal,
): Promise<Reply & { discard: () => void }> {
  const { statusCode, headers, body } = await origins.request({
    origin: site.originUrl.origin,
    path: path + query,
    method: 'GET',
    headers: [
      ...withoutHeaders(ask.headers, ['range', 'if-range', 'accept-encoding', 'content-length']),
      'accept-encoding',
      'identity',
    ],
    headersTimeout: site.origin_timeout_seconds * 1000,
    bodyTimeout: BODY_SILENCE_MS,
    signal,
  })
  // Whoever reads the body hears of a failure.
  body.on('error', () => {})
  return { status: statusCode, headers, body, discard: () => void body.destroy() }
}
