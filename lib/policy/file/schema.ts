import { z } from 'zod'
import { POLICY_ACTIONS } from '@/lib/ledger/event'
import { asText, durationMs, flag, listOf, oneOf, optional, section, text, untrimmed, whole } from './fields'

export const VERSIONS = { wayleave: 'wayleave/v1', crawlwall: 'crawlwall.io/v1' } as const
export const MAX_RULES = 1000
export const MAX_BOTS = 500
export const MAX_CONDITION_CHARACTERS = 10_000
/** Keys under which `007` and `1.10` are text as written, and not numbers. */
export const TEXT_KEYS = ['id', 'name', 'class', 'operator', 'user_agents', 'reason', 'tags']

const action = section({
  type: oneOf(POLICY_ACTIONS),
  status: optional(whole(0, 599)),
  reason: optional(text(200)),
  limit: optional(section({ key: optional(text(200)), rpm: whole(1, 60_000_000) })),
  price: optional(section({ amount: text(40), currency: text(40), unit: optional(text(40)) })),
})
export type WrittenAction = z.output<typeof action>

const verify = section({
  type: oneOf(['none', 'reverse_dns', 'ip_ranges', 'signature']),
  directories: optional(listOf(text(2000), 50)),
  allowed_suffixes: optional(listOf(text(253), 50)),
  sources: optional(listOf(text(2000), 20)),
  refresh: optional(durationMs),
  stale_action: optional(oneOf(['fail_closed', 'use_stale'])),
  max_stale: optional(durationMs),
})

const bot = section({
  id: text(100),
  name: text(100),
  class: text(100),
  operator: optional(text(100)),
  match: optional(section({ user_agents: optional(listOf(untrimmed(300), 1000)), default: optional(flag) })),
  verify: optional(verify),
})
export type WrittenBot = z.output<typeof bot>

const condition = z
  .string({ error: ({ input }) => (input === undefined ? 'Required.' : 'Put the whole condition in quotes.') })
  .max(MAX_CONDITION_CHARACTERS, `Use at most ${MAX_CONDITION_CHARACTERS} characters. Long lists go in sets.`)
  .regex(/\S/, 'Required.')

const rule = section({
  id: text(100),
  priority: optional(whole(-1e15, 1e15)),
  when: z.preprocess(asText, condition),
  action,
  audit: optional(section({ receipt: optional(flag), tags: optional(listOf(text(60), 20)) })),
})
export type WrittenRule = z.output<typeof rule>

/** Both dialects have this shape. What only one of them demands is checked afterwards. */
export const policyFile = section({
  version: optional(oneOf([VERSIONS.wayleave, VERSIONS.crawlwall])),
  site: optional(
    section({
      id: optional(text(100)),
      host: optional(text(260)),
      mode: optional(oneOf(['enforce', 'shadow', 'observe', 'off'])),
    }),
  ),
  runtime: optional(
    section({
      fail_mode: optional(oneOf(['allow', 'block'])),
      default_action: optional(action.extend({ type: optional(action.shape.type) })),
    }),
  ),
  ledger: optional(section({ enabled: optional(flag) })),
  receipts: optional(
    section({
      enabled: optional(flag),
      signer: optional(section({ type: optional(text(40)), key_file: optional(text(1000)) })),
      hash_licensed_content: optional(flag),
    }),
  ),
  bots: optional(listOf(bot, MAX_BOTS)),
  sets: optional(z.record(z.string(), z.json(), 'Give each set a name, as in "archive: [/old/]".')),
  rules: optional(listOf(rule, MAX_RULES)),
})
export type WrittenPolicy = z.output<typeof policyFile>
