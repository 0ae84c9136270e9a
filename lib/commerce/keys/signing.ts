import { hash, sign } from 'node:crypto'
import { createSignatureSync, type MessageDescriptor } from 'http-message-sig'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { loadSigner } from './succession'

/** A request or a response. The headers' names are in lower case. */
export type Signable = { headers: Record<string, string>; body: string } & (
  | { method: string; url: string }
  | { status: number }
)

/** Gives the headers with Content-Digest and an RFC 9421 signature, which covers every one of them. */
export async function signMessage(services: Services, message: Signable): Promise<Record<string, string>> {
  const { keyId, privateKey } = await loadSigner(services)
  const headers = { ...message.headers, 'content-digest': `sha-256=:${hash('sha256', message.body, 'base64')}:` }
  const fields = Object.entries(headers).map(([name, value]) => ({ name, value }))
  const described: MessageDescriptor =
    'status' in message
      ? { kind: 'response', status: message.status, fields }
      : { kind: 'request', method: message.method, targetUri: message.url, fields }

  const { signature, signatureInput } = createSignatureSync(described, {
    label: 'sig1',
    components: [...derivedComponentsOf(message), ...Object.keys(headers)],
    // No `alg`: in UCP the key decides it.
    parameters: { created: Math.floor(services.now() / SECOND_MS), keyid: keyId },
    signer: {
      algorithm: 'ecdsa-p256-sha256',
      sign: (base) => sign('sha256', base, { key: privateKey, dsaEncoding: 'ieee-p1363' }),
    },
  })
  return { ...headers, 'signature-input': signatureInput, signature }
}

function derivedComponentsOf(message: Signable): string[] {
  if ('status' in message) return ['@status']
  return ['@method', '@authority', '@path', ...(new URL(message.url).search ? ['@query'] : [])]
}
