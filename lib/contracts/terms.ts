import { AUDIT_MONTHS, type Contract } from '@/lib/licensing/contract'
import type { Use } from '@/lib/licensing/entitlement'
import { formatCount } from '@/lib/pricing/line'

// The contract in words. The agreement prints them, and an audit asks about the same ones.

export const ANSWER_DAYS = 30

export const TERM_KEYS = ['uses', 'attribution', 'derivative_outputs', 'sublicensing', 'retention'] as const

// An alias, because Prisma takes no interface as JSON.
export type Term = {
  key: (typeof TERM_KEYS)[number]
  label: string
  text: string
}

const USE_WORDS: Record<Use, string> = {
  all: 'any automated use',
  'ai-all': 'any AI use',
  'ai-train': 'training or fine-tuning AI models',
  'ai-input': 'input to an AI model as it answers',
  'ai-index': 'the index of an AI system',
  search: 'links and short excerpts in search results',
}

export function usesTerm(uses: readonly Use[]): Term {
  const list = uses.map((use) => `${USE_WORDS[use]} (${use})`).join('; ')
  return { key: 'uses', label: 'Permitted uses', text: `The content may be used for: ${list}.` }
}

/** `binds` is false for a term that only permits, and so cannot be broken. */
export function contractTerms(contract: Contract): (Term & { binds: boolean })[] {
  const { attribution_required, derivative_outputs_permitted, sublicensing_permitted, retention_days } = contract
  return [
    {
      key: 'attribution',
      label: 'Attribution',
      text: attribution_required
        ? 'The publisher must be credited wherever the content is used.'
        : 'The publisher need not be credited.',
      binds: attribution_required,
    },
    {
      key: 'derivative_outputs',
      label: 'Derivative outputs',
      text: `Outputs derived from the content are ${derivative_outputs_permitted ? '' : 'not '}permitted.`,
      binds: !derivative_outputs_permitted,
    },
    {
      key: 'sublicensing',
      label: 'Sublicensing',
      text: `The content may ${sublicensing_permitted ? '' : 'not '}be sublicensed to others.`,
      binds: !sublicensing_permitted,
    },
    { key: 'retention', label: 'Retention', text: retentionText(retention_days), binds: retention_days !== null },
  ]
}

function retentionText(days: number | null): string {
  if (days === null) return 'Copies may be kept without a time limit.'
  if (days === 0) return 'No copy may be kept.'
  return `A copy may be kept for at most ${formatCount(days)} ${days === 1 ? 'day' : 'days'}.`
}

export function auditsText({ audit_frequency }: Contract): string {
  if (audit_frequency === 'never') return 'None are scheduled.'
  const months = AUDIT_MONTHS[audit_frequency]
  const every = months === 1 ? 'month' : `${months} months`
  return `Every ${every} from the start of the license, each to be answered within ${ANSWER_DAYS} days.`
}

/** What a lab must account for. */
export function bindingTerms(uses: readonly Use[], contract: Contract): Term[] {
  const binding = contractTerms(contract).filter(({ binds }) => binds)
  return [usesTerm(uses), ...binding.map(({ key, label, text }) => ({ key, label, text }))]
}
