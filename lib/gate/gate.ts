import { isFreePath } from '@/lib/licensing/free-paths'
import { applyLicense } from './apply-license'
import { applyPolicy } from './apply-policy'
import { type Credential, readApiKey } from './credentials'
import { licenseRequired } from './license-required'
import type { Gate } from './model'
import { EVENT_HEADER, PASSED, Passage, type Verdict, type Visit } from './passage'
import { type Answer, type Refusal, refusalAnswer, statusOf, unavailable } from './refusal'
import { type GateRequest, headerOf } from './request'

/** Either a passage, for the host to deliver, or the gate's own answer, already recorded. */
export async function check(gate: Gate, asSent: GateRequest): Promise<Passage | Answer> {
  const startedMs = performance.now()
  const { apiKey, query, hasIgnoredQueryKey } = readApiKey(asSent)
  const request = query === asSent.query ? asSent : { ...asSent, query }
  const isFree = isFreePath(request.path)
  const isOpenToAll = isFree && request.host !== 'portal'
  const reading = apiKey ?? (isOpenToAll ? null : gate.protocols.readCredential(asSent))
  const credential = reading instanceof Promise ? await reading : reading
  const visit = visitOf(gate, request, credential, hasIgnoredQueryKey, startedMs)

  let verdict: Verdict | Refusal
  if (isOpenToAll) verdict = PASSED
  else if (credential && visit.hasCredential) verdict = await applyLicense(gate, visit, credential, isFree)
  else if (request.host === 'portal') verdict = licenseRequired(gate, visit)
  else verdict = request.site.mode === 'off' ? PASSED : await applyPolicy(gate, visit)
  if ('code' in verdict) return refusalAnswer(gate.config.portalUrl, recordRefusal(gate, visit, verdict))

  const passage = new Passage(gate.recorder, visit, verdict)
  const file = isFree && request.host !== 'forward_auth' ? await gate.protocols.fileFor(request) : null
  if (!file) return passage
  passage.record({ status: file.status, bytes: request.method === 'HEAD' ? 0 : file.body.length, ending: 'complete' })
  return file
}

/** A refusal that is not in the ledger yet. */
export interface Denial {
  refusal: Refusal
  /** Call once, with the refusal as the client is told it. Gives that back with all of its headers. */
  recordAs(told: Refusal): Refusal
}

/** For a host that needs a license for every path, has read the credential, and words its own refusals. */
export async function admitLicensed(
  gate: Gate,
  request: GateRequest,
  credential: Credential | null,
): Promise<Passage | Denial> {
  const visit = visitOf(gate, request, credential, false, performance.now())
  const verdict =
    credential && visit.hasCredential
      ? await applyLicense(gate, visit, credential, false)
      : licenseRequired(gate, visit)
  if (!('code' in verdict)) return new Passage(gate.recorder, visit, verdict)
  return { refusal: verdict, recordAs: (told) => recordRefusal(gate, visit, told) }
}

function visitOf(
  gate: Gate,
  request: GateRequest,
  credential: Credential | null,
  hasIgnoredQueryKey: boolean,
  startedMs: number,
): Visit {
  const userAgent = headerOf(request.headers, 'user-agent') ?? ''
  return {
    request,
    atMs: gate.now(),
    startedMs,
    userAgent,
    identity: request.site.engine.identify(userAgent),
    credential,
    hasCredential: credential !== null && isOurs(gate, credential),
    hasIgnoredQueryKey,
    key: undefined,
    judgement: undefined,
  }
}

/** Any crawler may sign. A signature that no license has bound only tells the policy who is asking. */
function isOurs({ directory }: Gate, { kind, names }: Credential): boolean {
  return kind !== 'signature' || directory.keysFor(names).length > 0
}

/** Gives it back with all of its headers. */
function recordRefusal(gate: Gate, visit: Visit, refusal: Refusal): Refusal {
  const passage = new Passage(gate.recorder, visit, { decision: 'refused', reason: refusal.code })
  const hasRow = passage.record({ status: statusOf(refusal), bytes: 0, ending: 'complete' })
  const headers = [...(refusal.headers ?? []), ...gate.protocols.refusalHeaders(refusal, visit)]
  if (hasRow && passage.receiptId) headers.push(EVENT_HEADER, passage.receiptId)
  return { ...refusal, headers }
}

/** For a request that names no site. It belongs to none, so it is not recorded. */
export function refuseUnknownSite({ directory, config }: Gate, named: string): Answer {
  const refusal: Refusal = directory.installId
    ? { code: 'unknown_site', message: `No site here answers to "${named.slice(0, 255)}".` }
    : unavailable('The sites have not been loaded yet.')
  return refusalAnswer(config.portalUrl, refusal)
}
