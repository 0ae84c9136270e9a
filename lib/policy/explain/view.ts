import { z } from 'zod'
import { OUTCOMES } from '@/lib/crawlers/verification/model'
import { POLICY_ACTIONS } from '@/lib/ledger/event'

const triedRuleView = z.object({
  id: z.string(),
  priority: z.int(),
  line: z.int(),
  when: z.string(),
  result: z.enum(['matched', 'not_matched', 'failed']),
  false_term: z.string().nullable().describe('The part of the condition that does not hold.'),
  why: z.string(),
})
export type TriedRuleView = z.output<typeof triedRuleView>

const decisionView = z.object({
  rule_id: z.string(),
  line: z.int().nullable(),
  action: z.enum(POLICY_ACTIONS),
  reason: z.string(),
  status: z
    .int()
    .nullable()
    .describe(
      'Of the refusal, if the action always refuses. Where a public plan sells the path by the request, 401 becomes 402.',
    ),
  price: z.object({ amount: z.string(), currency: z.string(), unit: z.string() }).nullable(),
  limit: z.object({ key: z.string(), value: z.string(), rpm: z.int() }).nullable(),
  tags: z.array(z.string()),
})
export type DecisionView = z.output<typeof decisionView>

export const explanationView = z.object({
  mode: z.string(),
  request: z.object({
    method: z.string(),
    host: z.string(),
    path: z.string().describe('As the rules read it.'),
    query: z.string(),
    ip: z.string(),
    user_agent: z.string(),
    signer: z.string().describe('As the rules read it. Empty if it is not signed.'),
  }),
  bot: z.object({
    id: z.string(),
    name: z.string(),
    class: z.string(),
    operator: z.string(),
    claimed: z.boolean(),
    line: z.int().nullable().describe('Where the policy lists it, if it does.'),
  }),
  verification: z.object({
    outcome: z.enum(OUTCOMES),
    reason: z.string(),
    is_assumed: z.boolean(),
    explanation: z.string(),
    checked_against: z.array(z.string()).describe("Its operator's address lists, DNS names and key directories."),
  }),
  rules: z.array(triedRuleView).describe('In order, up to the one that decides.'),
  decision: decisionView.describe('What the rules say, whether or not they are applied.'),
  decided_by: z.enum(['rules', 'free_path', 'license', 'mode_off']),
  status: z
    .int()
    .nullable()
    .describe("In this mode. 200 stands for the origin's own answer, and null for a license's."),
  has_receipt: z.boolean(),
  summary: z.string(),
  notes: z.array(z.string()),
})
export type ExplanationView = z.output<typeof explanationView>
