import { publishedTokenKeys } from '@/lib/protocols/olp/token-keys/published'
import { keyResponse } from '../../../evidence/key-response'

export const dynamic = 'force-dynamic'

/** Where Supertab's SDK looks for the keys of license tokens. */
export function GET(): Promise<Response> {
  return keyResponse('application/json', async (services) =>
    JSON.stringify({ keys: await publishedTokenKeys(services) }),
  )
}
