import type { SubscriberFault } from '@/lib/platform/generated/client'

const MAX_DETAIL_LENGTH = 300

/** Outsiders' text, fit for Postgres and for one line of a page. */
export function printable(text: string, maxLength: number): string {
  return text.slice(0, maxLength).replace(/[\p{Cc}\p{Cs}]/gu, ' ')
}

/** Why the membership system gave no usable answer. The message is for the publisher's staff, and holds no token. */
export class Fault extends Error {
  override readonly name = 'Fault'
  readonly kind: SubscriberFault
  /** False if the system is known not to have acted on the request. */
  readonly mayHaveActed: boolean

  constructor(kind: SubscriberFault, detail: string, mayHaveActed = true) {
    super(printable(detail, MAX_DETAIL_LENGTH))
    this.kind = kind
    this.mayHaveActed = mayHaveActed
  }
}

/** For `.catch`: gives a fault back as a value, and throws anything else on. */
export function keepFault(error: unknown): Fault {
  if (error instanceof Fault) return error
  throw error
}
