import type { Verification } from '@/lib/crawlers/verification/model'
import { type Signed, signerOf, verifyBySignature } from '@/lib/crawlers/verification/signed'
import type { Decision } from '@/lib/policy/engine'
import { type Action, VERIFIER_ERROR_RULE } from '@/lib/policy/model'
import type { Credential } from './credentials'
import { licenseRequired } from './license-required'
import type { Gate } from './model'
import { PASSED, type Verdict, type Visit } from './passage'
import { type Refusal, unavailable } from './refusal'

/** For a request that no license answers for: verify, decide, and take a token if the rule limits. */
export async function applyPolicy(gate: Gate, visit: Visit): Promise<Verdict | Refusal> {
  const { request, userAgent, credential } = visit
  const { site, publicHost: host, method, path, query, address, headers } = request
  const signed = signedBy(credential)
  const signer = signerOf(signed)
  if (signer) visit.identity = site.engine.identifySigner(visit.identity, signer)
  const { identity } = visit
  const verifying = verifyBySignature(identity.claim, signed) ?? gate.verifier.verify(identity.claim, address)
  const verification: Verification = verifying instanceof Promise ? await verifying : verifying
  const decision = site.engine.decide(identity.bot, verification, {
    host,
    method,
    path,
    query,
    address,
    userAgent,
    headers,
    signer,
  })
  const { name } = identity.claim
  visit.judgement = { verification, decision, breaksRobots: name !== '' && site.robotsForbid(name, path + query) }

  const strictest = decision.alsoLimited ?? decision
  const { action } = strictest
  const refusal =
    action.type === 'rate_limit'
      ? await takeToken(gate, visit, strictest, action.rpm)
      : refusalFor(gate, visit, strictest)
  if (!refusal) return PASSED
  visit.judgement.decision = strictest
  return site.mode === 'shadow' ? { decision: 'would_refuse', reason: refusal.code } : refusal
}

function signedBy(credential: Credential | null): Signed | null {
  if (credential?.kind !== 'signature') return null
  const { agent, flaw } = credential
  return { directory: agent, state: !flaw ? 'good' : flaw.code === 'unavailable' ? 'unavailable' : 'invalid' }
}

/** A signature that failed may be why the rule matched, and its sender cannot otherwise learn of it. */
function withFlaw(message: string, { credential }: Visit): string {
  return credential?.flaw ? `${message} ${credential.flaw.message}` : message
}

async function takeToken(gate: Gate, visit: Visit, decision: Decision, rpm: number): Promise<Refusal | null> {
  const { site } = visit.request
  const retryAfterSeconds = await gate.ruleLimiter.take(site.id, decision.ruleId, decision.limitValue ?? '', rpm)
  if (retryAfterSeconds === 0) return null
  const limit = `${site.name} allows you ${rpm} requests a minute without a license.`
  const advice = `Try again in ${retryAfterSeconds} seconds, or get a license at ${gate.config.portalUrl}/.`
  return { code: 'rate_limited', message: withFlaw(`${limit} ${advice}`, visit), retryAfterSeconds }
}

function refusalFor(gate: Gate, visit: Visit, { ruleId, action }: Decision): Refusal | null {
  if (action.type === 'require_license') return licenseRequired(gate, visit)
  if (action.type !== 'block') return null
  if (ruleId === VERIFIER_ERROR_RULE)
    return unavailable(withFlaw(`This crawler cannot be verified right now (${action.reason}).`, visit))
  const message = `${whyBlocked(visit, action)} Licenses are offered at ${gate.config.portalUrl}/.`
  return { code: 'blocked', status: action.status, message: withFlaw(message, visit) }
}

function whyBlocked({ request, identity, judgement }: Visit, { reason }: Action): string {
  const refused = `${request.site.name} refuses this request${reason && ` (${reason})`}.`
  if (judgement?.verification.outcome !== 'impostor') return refused
  return `${refused} The client says that it is ${identity.claim.name}. ${judgement.verification.words}`
}
