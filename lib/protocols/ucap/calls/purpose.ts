import type { Use } from '@/lib/licensing/entitlement'
import { fieldError } from '@/lib/platform/errors'

export const PURPOSES = ['read', 'summarize', 'index', 'archive'] as const
export type Purpose = (typeof PURPOSES)[number]

/** A license needs one use of the list. An archive is a lasting copy, which only a license to train foresees. */
export const USES_FOR: Record<Purpose, readonly [Use, ...Use[]]> = {
  read: ['ai-input'],
  summarize: ['ai-input'],
  index: ['ai-index', 'search'],
  archive: ['ai-train'],
}

export function readPurpose(header: string | null): Purpose | null {
  const written = header
    ?.trim()
    .replace(/^"(.*)"$/, '$1')
    .toLowerCase()
  if (!written) return null
  const purpose = PURPOSES.find((known) => known === written)
  if (!purpose) throw fieldError('UCAP-Purpose', `Use one of: ${PURPOSES.join(', ')}.`)
  return purpose
}
