import { isFreePath } from '@/lib/licensing/free-paths'
import { readingsOf } from '@/lib/licensing/path-readings'
import { check } from '../gate'
import type { Gate } from '../model'
import { Passage } from '../passage'
import { type Answer, type Refusal, refusalAnswer, statusOf } from '../refusal'
import { type GateRequest, headerOf } from '../request'

/** `check`, for a host that neither sees nor changes the origin's answer. */
export async function checkBlind(gate: Gate, request: GateRequest): Promise<Passage | Answer> {
  const result = await check(gate, request)
  if (!(result instanceof Passage)) return result
  const objection = objectionTo(result)
  return objection ? withdraw(gate, result, objection) : result
}

/** What the gate would let through, but only the gateway could deliver or bill rightly. */
function objectionTo({ visit: { request }, verdict }: Passage): Refusal | null {
  const onlyAsks = `The proxy of ${request.site.name} only asks whether to let a request in`
  if (isEncryptedForEveryone(request)) {
    return { code: 'not_licensed', message: `${onlyAsks}, and this path is encrypted. It must go to the gateway.` }
  }
  if (!verdict.reservation) return null
  if (request.method === 'OPTIONS') {
    const message = `${onlyAsks}, and OPTIONS is billed by whether its answer has a body. Use GET or HEAD.`
    return { code: 'not_licensed', message }
  }
  if (headerOf(request.headers, 'sec-websocket-key') === undefined) return null
  return { code: 'not_licensed', message: 'A request with a credential is never upgraded to a WebSocket.' }
}

function isEncryptedForEveryone({ site, path }: GateRequest): boolean {
  const { encrypted_for, encrypted_paths } = site.protocols
  if (encrypted_for !== 'everyone' || encrypted_paths.length === 0 || site.mode === 'off') return false
  const readings = readingsOf(path)
  return !isFreePath(path) && (!readings || site.isEncrypted(readings))
}

function withdraw({ config, protocols }: Gate, passage: Passage, refusal: Refusal): Promise<Answer> {
  passage.verdict = { ...passage.verdict, decision: 'refused', reason: refusal.code }
  const headers = [...passage.headers, ...protocols.refusalHeaders(refusal, passage.visit)]
  return new Promise((resolve) => {
    const outcome = { status: statusOf(refusal), bytes: 0, ending: 'complete' } as const
    passage.settle(outcome, () => resolve(refusalAnswer(config.portalUrl, refusal, headers)))
  })
}
