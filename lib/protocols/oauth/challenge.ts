import type { ErrorCode } from '@/lib/platform/errors'
import { asShortDescription } from './description'

interface Challenge {
  issuer: string
  metadataUrl: string
  /** Left out, the request had no token. */
  fault?: { code: ErrorCode; message: string }
  /** What the request needs. */
  scope?: string
}

/** The value of WWW-Authenticate, by RFC 6750 and RFC 9728. */
export function bearerChallenge({ issuer, metadataUrl, fault, scope }: Challenge): string {
  const error = fault ? `, error="${fault.code}", error_description="${asShortDescription(fault.message)}"` : ''
  return `Bearer realm="${issuer}"${error}${scope ? `, scope="${scope}"` : ''}, resource_metadata="${metadataUrl}"`
}
