import type { Refusal } from '@/lib/gate/refusal'

export function invalid(message: string): Refusal {
  return { code: 'invalid_signature', message }
}

export function unparsable(message: string): Refusal {
  return { ...invalid(message), status: 400 }
}

export function overused(message: string): Refusal {
  return { ...invalid(message), status: 429, retryAfterSeconds: 1 }
}
