import { publishedKeySet } from '@/lib/evidence/keys/published'
import { publishedTokenKeys } from '@/lib/protocols/olp/token-keys/published'
import { keyResponse } from '../../evidence/key-response'

export const dynamic = 'force-dynamic'

export function GET(): Promise<Response> {
  return keyResponse('application/json', async (services) => {
    const [evidence, tokenKeys] = await Promise.all([publishedKeySet(services), publishedTokenKeys(services)])
    return JSON.stringify({ ...evidence, keys: [...evidence.keys, ...tokenKeys] })
  })
}
