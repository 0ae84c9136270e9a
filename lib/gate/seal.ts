import { createHmac } from 'node:crypto'
import { deriveKey, secretsMatch } from '@/lib/platform/secrets'

/** `text` in a form that fits a header. Anyone can read it, and only this install can write it. */
export function seal(secretKey: string, purpose: string, text: string): string {
  const content = Buffer.from(text).toString('base64url')
  return `${content}.${macOf(secretKey, purpose, content)}`
}

export function unseal(secretKey: string, purpose: string, sealed: string): string | null {
  const [content = '', mac = ''] = sealed.split('.', 2)
  return secretsMatch(mac, macOf(secretKey, purpose, content)) ? Buffer.from(content, 'base64url').toString() : null
}

function macOf(secretKey: string, purpose: string, content: string): string {
  return createHmac('sha256', deriveKey(secretKey, purpose)).update(content).digest('base64url')
}
