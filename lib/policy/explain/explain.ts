import type { Claim } from '@/lib/crawlers/registry'
import { isBySignatureOnly, VERIFICATIONS, type Verification } from '@/lib/crawlers/verification/model'
import { verifyBySignature } from '@/lib/crawlers/verification/signed'
import { isFreePath } from '@/lib/licensing/free-paths'
import { redactSecrets } from '@/lib/platform/secrets'
import type { PolicyEngine } from '../engine'
import { type PolicyRequest, UNREADABLE_PATH_RULE, VERIFIER_ERROR_RULE } from '../model'
import type { LoadingVerifier } from '../sources/verifiers'
import { type Assumption, toPolicyRequest } from '../typed-request'
import { outcomeOf, toDecisionView } from './outcome'
import { type Question, tidyRequest } from './question'
import { type Trace, traceOf } from './trace'
import type { ExplanationView } from './view'

export interface Tester {
  engine: PolicyEngine
  verifier: LoadingVerifier
  /** For a request that names none. */
  host: string
  allowsQueryKey?: boolean
}

const KEY = 'lic_[0-9a-f]{64}'
const KEY_IN_HEADER = new RegExp(`^(?:x-api-key: (?:.*,\\s*)?${KEY}\\s*(?:,|$)|authorization: bearer\\s+${KEY}$)`, 'i')
const KEY_IN_QUERY = new RegExp(`[?&]api_key=${KEY}(?:&|$)`)
const MAX_READINGS_SHOWN = 5

/** What the gateway would do with a request, and why. It records nothing, and takes nothing from a rate limit. */
export async function explain(tester: Tester, question: Question): Promise<ExplanationView> {
  const { engine } = tester
  const { policy, site } = engine
  const request = toPolicyRequest(tidyRequest(question), tester.host)
  const { signer = '' } = request
  const named = engine.identify(request.userAgent)
  const { bot, claim } = signer ? engine.identifySigner(named, signer) : named
  const bySignature = signer ? verifyBySignature(claim, { directory: signer, state: 'good' }) : null
  const assumed = question.assume && !bySignature ? assumedFor(claim, question.assume) : undefined
  const verification = bySignature ?? assumed ?? (await verify(tester, claim, request.address))
  const ruling = engine.decide(bot, verification, request)
  const trace = traceOf(engine, { bot, verification }, request, ruling)
  const decision = toDecisionView(policy, ruling)
  const decidedBy = deciderOf(tester, request, question)
  const isPerson = claim.class === 'person'
  const { method, host, query, address: ip, userAgent: user_agent } = request

  const explanation: ExplanationView = {
    mode: site.mode,
    request: { method, host, path: trace.path, query: query.slice(1), ip, user_agent, signer },
    bot: { ...bot, line: policy.bots.find((listed) => listed.bot === bot)?.line ?? null },
    verification: {
      outcome: verification.outcome,
      reason: verification.reason,
      is_assumed: assumed !== undefined,
      explanation: bot.claimed || signer ? verification.words : 'It names no crawler, so there is nothing to check.',
      checked_against: [
        ...(claim.proof?.ranges?.sources ?? []),
        ...(claim.proof?.dnsSuffixes ?? []),
        ...(claim.proof?.directories ?? []),
      ],
    },
    rules: trace.rules,
    decision,
    decided_by: decidedBy,
    ...outcomeOf(decision, ruling.wantsReceipt, { decidedBy, mode: site.mode, isPerson }),
    notes: [],
  }
  explanation.notes = notesOn(explanation, question, trace)
  return JSON.parse(redactSecrets(JSON.stringify(explanation))) as ExplanationView
}

/** With no address to look for, no list is worth fetching. */
async function verify({ verifier }: Tester, claim: Claim, address: string): Promise<Verification> {
  return claim.proof && !isBySignatureOnly(claim.proof) && address === ''
    ? VERIFICATIONS.no_address
    : verifier.verify(claim, address)
}

const ASSUMED_OF_A_SIGNER = {
  verified: VERIFICATIONS.signature_match,
  impostor: VERIFICATIONS.signature_missing,
  unchecked: VERIFICATIONS.signature_directory_failed,
  failed: VERIFICATIONS.signature_directory_failed,
}

/** Undefined where the gate could never come to that outcome. */
function assumedFor({ proof, class: className }: Claim, assumption: Assumption): Verification | undefined {
  if (!proof) return undefined
  if (isBySignatureOnly(proof)) return ASSUMED_OF_A_SIGNER[assumption]
  const hasDns = proof.dnsSuffixes.length > 0
  if (assumption === 'verified') return hasDns ? VERIFICATIONS.reverse_dns_match : VERIFICATIONS.ip_range_match
  if (className === 'link_preview') return VERIFICATIONS.link_preview
  if (assumption === 'unchecked') return VERIFICATIONS.cdn_address
  if (assumption === 'failed') return hasDns ? VERIFICATIONS.ptr_lookup_failed : VERIFICATIONS.ip_range_refresh_failed
  if (proof.isIncomplete) return VERIFICATIONS.incomplete_proof
  return hasDns ? VERIFICATIONS.reverse_dns_no_roundtrip_match : VERIFICATIONS.ip_range_no_match
}

function deciderOf(tester: Tester, request: PolicyRequest, { headers = {} }: Question): ExplanationView['decided_by'] {
  if (isFreePath(request.path)) return 'free_path'
  const isInHeader = Object.entries(headers).some(([name, value]) => KEY_IN_HEADER.test(`${name}: ${value}`))
  if (isInHeader || (tester.allowsQueryKey && KEY_IN_QUERY.test(request.query))) return 'license'
  return tester.engine.site.mode === 'off' ? 'mode_off' : 'rules'
}

function notesOn(explanation: ExplanationView, { assume }: Question, { readings, path }: Trace): string[] {
  const { bot, request, verification, decision, decided_by } = explanation
  const others = readings.filter((reading) => reading !== path).slice(0, MAX_READINGS_SHOWN)
  const notes: [boolean, string][] = [
    [
      bot.claimed &&
        !request.signer &&
        (assume === 'verified' || assume === 'impostor') &&
        verification.outcome !== assume,
      `${bot.name} can never be found to be ${assume === 'impostor' ? 'an impostor' : 'genuine'}, so that was not assumed.`,
    ],
    [
      verification.reason === 'signature_missing' && !verification.is_assumed,
      'Give its directory as the signer, to see it verified.',
    ],
    [request.signer !== '', 'If that directory or its key is bound to a license, the license decides instead.'],
    [verification.reason === 'no_address', 'Give its address, or assume an outcome, to see it verified or exposed.'],
    [
      others.length > 0,
      `Origins may also read this path as ${others.map((other) => other.slice(0, 200)).join(' or ')}. The strictest decision holds.`,
    ],
    [decision.rule_id === UNREADABLE_PATH_RULE, 'The path is too long, or can be read in too many ways.'],
    [
      decision.rule_id === VERIFIER_ERROR_RULE,
      'In a CrawlWall file with fail_mode: block, a check that fails refuses the request before any rule is tried.',
    ],
    [explanation.rules.at(-1)?.result === 'failed', 'A rule that fails ends the evaluation, and fail_mode decides.'],
    [
      decided_by === 'rules' && decision.action !== 'allow',
      'With a key, it would be held to its license instead of these rules.',
    ],
  ]
  return notes.filter(([applies]) => applies).map(([, note]) => note)
}
