import { z } from 'zod'
import { type Call, isActive } from '../wire/call'
import type { DescribedPlan } from './described-plan'
import { licenseExtensionOf } from './naming'

// The `license` member. The served schema and the page at `spec` are both made from this shape.

export const MAX_ABRIDGED_ITEMS = 20
const MAX_ABRIDGED_LENGTH = 2000

const count = (words: string): z.ZodInt => z.int().min(0).describe(words)
const flag = (words: string): z.ZodBoolean => z.boolean().describe(words)
const text = (words: string): z.ZodString => z.string().describe(words)
const amount = (words: string): z.ZodString => text(words).regex(/^\d+(?:\.\d{1,6})?$/)

interface Listed<Item> {
  items: Item[]
  total_count: number
}

function listOf<Item>(item: z.ZodType<Item>, words: string): z.ZodType<Listed<Item>> {
  return z.object({ items: z.array(item), total_count: z.int().min(0) }).describe(words)
}

export const licenseTerms = z
  .object({
    plan_version: count('Rises each time the publisher edits the plan. A license keeps the one that was accepted.'),
    url: z.url().describe('A page that shows the plan and its terms to a person.'),
    requires_approval: flag('The publisher approves each order before the license starts.'),
    uses: z
      .array(z.string())
      .min(1)
      .describe('What the content may be used for. Known values: all, ai-all, ai-train, ai-input, ai-index, search.'),
    sites: listOf(z.object({ id: z.string(), name: z.string(), url: z.string() }), 'The sites that it covers.'),
    covers_every_site: flag('It also covers the sites that the publisher adds later.'),
    paths: z.object({
      allowed: listOf(z.string(), 'Patterns of the paths that may be fetched.'),
      forbidden: listOf(z.string(), 'Patterns of the paths that may not, even where an allowed one matches.'),
      excerpted: listOf(z.string(), 'Patterns of the paths that are given only as excerpts.'),
      excerpt_words: count('The most words in an excerpt.'),
    }),
    rate_limit: z.object({
      requests: count('How many requests may be made in that many seconds.'),
      seconds: count('The time in which the allowance refills.'),
    }),
    quota: z
      .object({
        requests: count('Included each month, also on a yearly plan.'),
        on_exceed: text('What happens after that. Known values: block, overage.'),
        roll_over: flag('Unused requests can be used in the next month.'),
      })
      .optional()
      .describe('Left out if there is none.'),
    billing: z.object({
      currency: text('ISO 4217.').regex(/^[A-Z]{3}$/),
      interval: text('How often the fee is due. Known values: month, year.'),
      trial_days: count('Free days that come first. A customer gets one trial, on whichever plan.'),
      per_request: amount('The price of a request.'),
      per_gb: amount('The price of a GB delivered.'),
      overage_per_1000: amount('The price of each started 1,000 requests over the quota.'),
      by_path: listOf(
        z.object({ path: z.string(), per_request: amount('The price of a request.') }),
        'Prices in place of per_request. Where several patterns match, the longest counts.',
      ),
      prepaid: flag('Usage is paid from credit bought beforehand. Otherwise it is billed after each month.'),
    }),
    delivery: z.object({
      bulk: flag('The plan includes bulk delivery. A buyer who chooses live access only has it switched off.'),
      watermark: flag('Markdown and text carry an invisible mark that names the license.'),
      ask_first: flag('Every request must accept its price in a header.'),
      counted_on: text('When a request counts. Known values: delivery, admission.'),
    }),
    contract: z.object({
      attribution_required: flag('The publisher must be credited wherever the content is used.'),
      derivative_outputs_permitted: flag('Outputs derived from the content are permitted.'),
      sublicensing_permitted: flag('The content may be sublicensed to others.'),
      retention_days: count('How long a copy may be kept. Left out if there is no limit.').optional(),
      audit_frequency: text('Known values: never, monthly, quarterly, half_yearly, yearly.'),
    }),
    terms_text: text('The terms that the buyer accepts, as plain text. Only get_product has it.').optional(),
  })
  .describe('The terms of the license that this item is.')
export type LicenseTerms = z.output<typeof licenseTerms>

function whole<Item>(items: Item[]): Listed<Item> {
  return { items, total_count: items.length }
}

function abridged<Item>(items: Item[]): Listed<Item> {
  let length = 0
  const fits = (item: Item): boolean => (length += JSON.stringify(item).length) <= MAX_ABRIDGED_LENGTH
  return { items: items.slice(0, MAX_ABRIDGED_ITEMS).filter(fits), total_count: items.length }
}

/** Empty unless the extension is active. With `termsText`, the lists are whole too. */
export function licenseMember(call: Call, plan: DescribedPlan, termsText?: string): { license?: LicenseTerms } {
  const { capability } = licenseExtensionOf(call.context.config.portalUrl, call.version)
  if (!capability || !isActive(call, capability.name)) return {}
  const list = termsText === undefined ? abridged : whole
  const { terms, price, contract } = plan
  const { excerpt_paths, excerpt_words, ...delivery } = terms.delivery
  const { base: _fee, paths: byPath, ...billing } = price
  const license = {
    plan_version: plan.version,
    url: plan.url,
    requires_approval: plan.needsApproval,
    uses: terms.uses,
    sites: list(plan.sites.map(({ slug, name, url }) => ({ id: slug, name, url }))),
    covers_every_site: terms.site_ids.length === 0,
    paths: {
      allowed: list(terms.allowed_paths),
      forbidden: list(terms.forbidden_paths),
      excerpted: list(excerpt_paths),
      excerpt_words,
    },
    rate_limit: terms.rate_limit,
    quota: terms.quota ?? undefined,
    billing: { ...billing, trial_days: plan.trialDays, by_path: list(byPath) },
    delivery,
    contract: { ...contract, retention_days: contract.retention_days ?? undefined },
    terms_text: termsText,
  }
  return { license }
}
