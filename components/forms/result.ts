import type { ReactNode } from 'react'
import type { Secret } from '@/components/ui/secret-once'
import type { ErrorCode } from '@/lib/platform/errors'

export interface Success {
  /** Confirms what was done. */
  message?: string
  /** Shown once, in a dialog of its own. */
  secret?: Secret
  /** Shown under the form, such as the outcome of a test. */
  view?: ReactNode
  /** A path to go to, taking the message along. */
  goTo?: string
  /** A page of another site to go to, such as a payment provider's. */
  leaveFor?: string
}

export interface Failure {
  /** As the API would give it. A failure found in the browser has none. */
  code?: ErrorCode
  message: string
  fields: Record<string, string>
}

export type FormResult = ({ ok: true } & Success) | ({ ok: false } & Failure)
export type FormAction = (data: FormData) => Promise<FormResult>
