import { SAMPLE_PAGES } from '@/lib/catalog/origin/sample-pages'
import { DEVICE_GRANT } from '@/lib/identity/agents/clients/metadata'
import { TWO_STEP_PAGE } from '@/lib/identity/next-path'
import { curlSnippet } from '@/lib/licensing/snippets'
import type { Config } from '@/lib/platform/config'
import { olpUrl } from '@/lib/protocols/olp/urls'
import { PROFILE_PATH, REST_PATH } from '@/lib/protocols/ucp/wire/names'
import { SITE_SLUG, STAFF } from '@/lib/runtime/demo/cast'
import { FEATURED_LAB, OVERDUE_LAB } from '@/lib/runtime/demo/labs'
import type { PrintedCredentials } from '@/lib/runtime/demo/printed-credentials'
import { READER } from '@/lib/runtime/demo/reader'
import { localUrl } from '@/lib/runtime/settings/settings'

const UCP_CHECKOUT = { line_items: [{ item: { id: 'scale:month' }, quantity: 1 }] }

export function demoInstructions(config: Config, password: string, printed: PrintedCredentials): string {
  const { key, client, payPerCrawlKey, agentClientId } = printed
  const site = localUrl(config.host, config.gatewayPort)
  const page = `${site}${SAMPLE_PAGES[0]?.path}`
  const logins = [
    ...STAFF.map(({ email, staff_role }) => `  ${email.padEnd(26)}the publisher's ${staff_role}`),
    `  ${FEATURED_LAB.email.padEnd(26)}a lab with a license`,
    `  ${OVERDUE_LAB.email.padEnd(26)}a lab with an overdue invoice`,
    `  ${READER.email.padEnd(26)}a reader with a linked agent`,
  ]
  const tokenForm = `-d grant_type=client_credentials -d 'resource=/*' -d 'license=<license/>'`
  return [
    `This is sample data. Sign in at ${config.portalUrl}/sign-in with the password ${password}`,
    logins.join('\n'),
    `Any of them can try two-step sign-in, with an authenticator app: ${config.portalUrl}${TWO_STEP_PAGE}`,
    key
      ? step('Fetch a licensed page as that lab:', curlSnippet(page, key))
      : `${FEATURED_LAB.name} has no active license now. To start afresh: npm run demo -- --reset`,
    key &&
      step(
        'Get it as Markdown, with a watermark that the panel can trace:',
        `${curlSnippet(page, key)} -H 'Accept: text/markdown'`,
      ),
    payPerCrawlKey &&
      step(
        'Pay by the page as another lab. Offer less, and be told the price:',
        `${curlSnippet(page, payPerCrawlKey)} -H 'crawler-max-price: USD 0.25'`,
      ),
    client &&
      step(
        'Read the terms in RSL, and get a token to send as "Authorization: License <token>":',
        `curl -i '${site}/license.xml'`,
        `curl -i -u ${client.client_id}:${client.client_secret} ${tokenForm} '${olpUrl(config.portalUrl, SITE_SLUG)}/token'`,
      ),
    agentClientId &&
      step(
        'Link an agent. Open the verification_uri_complete as the reader, then trade the device_code for a Bearer token:',
        `curl -i -d client_id=${agentClientId} '${config.portalUrl}/oauth/device'`,
        `curl -i -d client_id=${agentClientId} -d grant_type=${DEVICE_GRANT} -d "device_code=$DEVICE_CODE" '${config.portalUrl}/oauth/token'`,
      ),
    step(
      `Search the catalog as an agent. An MCP client needs only ${config.portalUrl}/mcp`,
      `curl -i -H 'Content-Type: application/json' -d '{"query": "tides"}' '${config.portalUrl}/v1/catalog/search'`,
    ),
    key &&
      step(
        'Read a post by UCAP, and see the bulk delivery that waits for the first lab:',
        curlSnippet(`${config.portalUrl}/v1/content?url=${encodeURIComponent(page)}`, key),
        curlSnippet(`${config.portalUrl}/bulk/v1/deliveries`, key),
      ),
    step(
      "Open a checkout as a UCP platform, and follow its continue_url. The portal's own profile stands in for a platform's:",
      `curl -i -H 'UCP-Agent: profile="${config.portalUrl}${PROFILE_PATH}"' -d '${JSON.stringify(UCP_CHECKOUT)}' '${config.portalUrl}${REST_PATH}/checkout-sessions'`,
    ),
    step(
      `Read the gateway's metrics. How the install is doing is at ${config.portalUrl}/admin/system`,
      `curl -i -H 'Authorization: Bearer ${config.metricsToken}' '${site}/.wayleave/metrics'`,
    ),
    step('See an AI crawler with no key turned away:', `curl -i -A GPTBot '${page}'`),
  ]
    .filter(Boolean)
    .join('\n\n')
}

function step(words: string, ...commands: string[]): string {
  return [words, '', ...commands.map((command) => `  ${command}`)].join('\n')
}
