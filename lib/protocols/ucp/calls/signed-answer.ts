import { signMessage } from '@/lib/commerce/keys/signing'
import type { Services } from '@/lib/platform/context'
import type { Operation } from '../wire/operation'

/** UCP recommends that the answer to complete_checkout is signed. Any other is given back as it is. */
export async function signAnswer(
  services: Services,
  operation: Operation | undefined,
  response: Response,
): Promise<Response> {
  if (operation?.name !== 'complete_checkout' || !response.ok) return response
  const { status } = response
  const [body, headers] = [await response.text(), new Headers(response.headers)]
  try {
    const covered = { 'content-type': headers.get('content-type') ?? 'application/json' }
    const signed = await signMessage(services, { status, headers: covered, body })
    for (const [name, value] of Object.entries(signed)) headers.set(name, value)
  } catch (error) {
    // The work is done, and the signature is optional.
    services.log.error({ err: error }, 'an answer could not be signed')
  }
  return new Response(body, { status, headers })
}
