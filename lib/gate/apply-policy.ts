import type { Verification } from '@/lib/crawlers/verification/model'
import type { Decision } from '@/lib/policy/engine'
import { type Action, VERIFIER_ERROR_RULE } from '@/lib/policy/model'
import { licenseRequired } from './license-required'
import type { Gate } from './model'
import { PASSED, type Verdict, type Visit } from './passage'
import { type Refusal, unavailable } from './refusal'

/** For a request with no credential: verify, decide, and take a token if the rule limits. */
export async function applyPolicy(gate: Gate, visit: Visit): Promise<Verdict | Refusal> {
  const { request, userAgent, identity } = visit
  const { site, publicHost: host, method, path, query, address, headers } = request
  const verifying = gate.verifier.verify(identity.claim, address)
  const verification: Verification = verifying instanceof Promise ? await verifying : verifying
  const decision = site.engine.decide(identity.bot, verification, {
    host,
    method,
    path,
    query,
    address,
    userAgent,
    headers,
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

async function takeToken(gate: Gate, { request }: Visit, decision: Decision, rpm: number): Promise<Refusal | null> {
  const { site } = request
  const retryAfterSeconds = await gate.ruleLimiter.take(site.id, decision.ruleId, decision.limitValue ?? '', rpm)
  if (retryAfterSeconds === 0) return null
  const limit = `${site.name} allows you ${rpm} requests a minute without a license.`
  const advice = `Try again in ${retryAfterSeconds} seconds, or get a license at ${gate.config.portalUrl}/.`
  return { code: 'rate_limited', message: `${limit} ${advice}`, retryAfterSeconds }
}

function refusalFor(gate: Gate, visit: Visit, { ruleId, action }: Decision): Refusal | null {
  if (action.type === 'require_license') return licenseRequired(gate, visit)
  if (action.type !== 'block') return null
  if (ruleId === VERIFIER_ERROR_RULE)
    return unavailable(`This crawler cannot be verified right now (${action.reason}).`)
  const message = `${whyBlocked(visit, action)} Licenses are offered at ${gate.config.portalUrl}/.`
  return { code: 'blocked', status: action.status, message }
}

function whyBlocked({ request, identity, judgement }: Visit, { reason }: Action): string {
  const refused = `${request.site.name} refuses this request${reason && ` (${reason})`}.`
  if (judgement?.verification.outcome !== 'impostor') return refused
  return `${refused} The client says that it is ${identity.claim.name}. ${judgement.verification.words}`
}
