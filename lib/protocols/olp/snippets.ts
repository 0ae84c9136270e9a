import type { NewClientView } from '@/lib/licensing/clients/schemas'
import { examplePath, portalContentUrl } from '@/lib/licensing/snippets'
import { olpUrl } from './urls'

type Credentials = Pick<NewClientView, 'client_id' | 'client_secret'>

const FROM_ENVIRONMENT: Credentials = { client_id: '$CLIENT_ID', client_secret: '$CLIENT_SECRET' }

/** Gets a token and fetches a page with it, with nothing but curl and sed. A refusal of either is printed. */
export function tokenSnippet(
  portalUrl: string,
  siteSlug: string,
  terms: Parameters<typeof examplePath>[0],
  { client_id, client_secret }: Credentials = FROM_ENVIRONMENT,
): string {
  return `ANSWER=$(curl -sS '${olpUrl(portalUrl, siteSlug)}/token' \\
  -u "${client_id}:${client_secret}" \\
  -d grant_type=client_credentials -d 'resource=/*' -d 'license=<license/>')
TOKEN=$(echo "$ANSWER" | sed -n 's/.*"access_token":"\\([^"]*\\)".*/\\1/p')
if [ -z "$TOKEN" ]; then echo "$ANSWER"; else
  curl -i -H "Authorization: License $TOKEN" '${portalContentUrl(portalUrl, siteSlug, examplePath(terms))}'
fi`
}
