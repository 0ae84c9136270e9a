import type { GateKey } from '@/lib/gate/directory/model'
import { findClientBySecret } from '@/lib/licensing/clients/clients'
import { countAttempt, networkOf } from '@/lib/platform/throttle'
import { clientName } from '../credential'
import type { Call } from './call'
import { OAuthError } from './oauth-error'

interface Presented {
  id: string
  secret: string
}

/** The client that calls, as the gate knows it. */
export async function authenticateClient(call: Call): Promise<GateKey> {
  const { context, gate } = call
  const presented = readPresented(call)
  if (!presented) {
    const message = `Send a client's id and secret by HTTP Basic. Clients are made at ${context.config.portalUrl}/dashboard.`
    throw new OAuthError('invalid_client', message)
  }
  const client = await findClientBySecret(context, presented.id, presented.secret)
  if (!client) return refuseCaller(call, 'The client id or the secret is wrong.')
  if (client.isRevoked) return refuseCaller(call, 'This client has been revoked.')
  const [key] = gate.directory.keysFor([clientName(client.id)])
  if (!key) throw new OAuthError('server_error', 'This client has not reached the gate yet.')
  return key
}

/** Only failures count, and only they are slowed: a neighbour's mistakes must not lock a good client out. */
export async function refuseCaller({ context }: Call, message: string): Promise<never> {
  await countAttempt(context, ['wrong_client_by_address', networkOf(context.caller)])
  throw new OAuthError('invalid_client', message)
}

function readPresented({ headers, fields }: Call): Presented | null {
  const [id, secret] = [fields.optional('client_id'), fields.optional('client_secret')]
  const encoded = /^basic\s+(\S+)$/i.exec(headers.get('authorization') ?? '')?.[1]
  if (encoded === undefined) return id && secret ? { id, secret } : null

  const [basicId = '', ...rest] = Buffer.from(encoded, 'base64').toString().split(':')
  const basic = { id: formDecoded(basicId), secret: formDecoded(rest.join(':')) }
  if ((id ?? basic.id) !== basic.id || (secret ?? basic.secret) !== basic.secret) {
    throw new OAuthError('invalid_request', 'The body and the Authorization header hold different credentials.')
  }
  return basic
}

/** Some clients encode even `_`, and others nothing. Our ids and secrets read the same either way. */
function formDecoded(text: string): string {
  return (new URLSearchParams(`=${text.replaceAll('&', '%26')}`).get('') ?? '').trim()
}
