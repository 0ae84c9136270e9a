import {
  anyWith,
  closed,
  customer,
  customerOwner,
  customerRead,
  forGuests,
  open,
  ownWith,
  type Rule,
  type Rules,
  signedIn,
  staffOwner,
  staffRead,
  staffWrite,
} from '../rule'

const PUBLISHED = 'Keys, terms and metadata that anyone may read.'
const SHOPPING = 'Anyone may search and ask prices with no account.'
const HEALTH = 'It tells only whether the process is up.'
const BASKET = { line_items: [{ item: { id: 'smaller:month' }, quantity: 1 }] }
const CONSENT = 'lib/protocols/oauth/server/authorization.test.ts'

const asAgentClient = (body: string): Rule => ({
  ...anyWith('agent client', body),
  refusal: /no client authentication/,
})

/** Route handlers, the middleware, and what the portal's own server answers. A file's other methods must do nothing. */
export const ROUTES: Rules = {
  'GET /healthz': open(HEALTH),
  'GET /readyz': open(HEALTH),
  'GET /metrics': anyWith('metrics'),
  'GET /icon.svg': open(PUBLISHED),
  'GET /logo': { ...open(PUBLISHED), meets: '404' },
  'GET /.well-known/jwks.json': open(PUBLISHED),
  'GET /.well-known/jwks.json/platform': open(PUBLISHED),
  'GET /.well-known/oauth-authorization-server': open(PUBLISHED),
  'GET /.well-known/openid-configuration': open(PUBLISHED),
  'GET /.well-known/oauth-protected-resource': open(PUBLISHED),
  'GET /.well-known/oauth-protected-resource/mcp': open(PUBLISHED),
  'GET /.well-known/oauth-protected-resource/mcp/guest': open(PUBLISHED),
  'GET /.well-known/oauth-protected-resource/ucp': open(PUBLISHED),
  'GET /.well-known/oauth-protected-resource/ucp/mcp': open(PUBLISHED),
  'GET /.well-known/ucap.json': open(PUBLISHED),
  'GET /.well-known/ucp': open(PUBLISHED),
  'GET /evidence/keys.pem': open(PUBLISHED),
  'GET /evidence/keys/{signing-keys}': open(PUBLISHED),
  'GET /oauth/jwks': open(PUBLISHED),
  'GET /oauth/resources/{sites}': open(PUBLISHED),
  'GET /tdm/{sites}/policy.json': open(PUBLISHED),
  'GET /ucp/schemas/2026-08-25/license.json': { ...open(PUBLISHED), meets: '404' },

  'PUT /admin/catalog/imports/{id}/parts/{number}': staffWrite('a'),
  'PUT /admin/replays/{id}/parts/{number}': staffWrite('a'),
  'GET /admin/ledger/export': staffRead(),
  'GET /admin/revenue/export/by-customer': staffRead(),
  'GET /dashboard/requests/export?customer_id={customers}': signedIn(),
  'GET /dashboard/bulk/{bulk-deliveries}/files/manifest.json': customerRead(),
  'GET /dashboard/bulk/{bulk-deliveries}/files/{files}': { ...customer(), isCostly: true, stores: 'Its charge.' },
  'GET /dashboard/settings/data/export?customer_id={customers}': {
    ...customerOwner(),
    isCostly: true,
    stores: 'An audit entry.',
  },
  'GET /documents/invoices/{id}/html': customerRead(),
  'GET /documents/invoices/{id}/events.csv': customerRead(),
  'GET /documents/invoices/{id}/statement.jsonl': customerRead(),
  'GET /documents/credit-notes/{id}/html': customerRead(),
  'GET /documents/receipts/{id}/html': customerRead(),
  'GET /documents/agreements/{id}/html': customerRead(),
  'GET /evidence/receipts/{requests}': customerRead(),
  'GET /evidence/receipts/{requests}?by=key': { ...ownWith('key'), refused: ['revoked', 'stranger'] },

  'GET /api/auth/callback/oidc': {
    ...open('It needs the state that this browser was given.'),
    shownIn: 'e2e/single-sign-on.spec.ts',
  },
  'GET /membership/callback': {
    ...open('It needs the state that this sign-in was given.'),
    shownIn: 'e2e/linking/members.ts',
  },
  'POST /api/webhooks/stripe': {
    ...anyWith('stripe', {
      id: 'evt_1',
      object: 'event',
      type: 'ping',
      created: 1,
      livemode: false,
      data: { object: {} },
    }),
    refusal: /signature/i,
  },
  'POST /api/webhooks/airpay': forGuests('It can only make the portal ask AirPay about a payment.', {}),

  'GET /oauth/authorize': { ...open('It begins a link, to which a person must then consent.'), stores: 'The request.' },
  'GET /oauth/authorize/none': { ...open('It gives a code only to the browser that consented.'), stores: 'The code.' },
  'POST /connect/none/decision': {
    ...open('It counts only from the browser that began, once that has signed in.', 'decision=allow'),
    shownIn: CONSENT,
  },
  'POST /device/decision': signedIn('decision=allow&user_code=BCDF-GHJK'),
  'POST /oauth/register': forGuests('Any agent may register. A client can do nothing until a person consents.', {}),
  'POST /oauth/token': asAgentClient('grant_type=authorization_code&code=none'),
  'POST /oauth/device': asAgentClient('scope=read'),
  'POST /oauth/revoke': asAgentClient('token=none'),
  'POST /oauth/introspect': asAgentClient('token=none'),
  'POST /oauth/link-status': { ...asAgentClient('sub=none'), meets: '404' },
  'GET /oauth/userinfo': anyWith('agent'),
  'POST /oauth/userinfo': anyWith('agent'),
  // A token whose link has ended is told so, and nothing else.
  'GET /agent/link': { ...anyWith('agent'), refusal: /"status":"invalid"/ },
  'GET /agent/licenses': anyWith('agent'),
  'POST /agent/licenses/{id}/cancel': ownWith('agent'),
  'POST /agent/checkouts': anyWith('agent', { plan: 'smaller' }),
  'GET /agent/checkouts/{checkout-sessions}': ownWith('agent'),

  'GET /licensed-content/blog/a': anyWith('key'),
  'POST /olp/{sites}/token': anyWith('client', 'grant_type=client_credentials'),
  'POST /olp/{sites}/introspect': anyWith('client', 'token=none'),
  'POST /olp/{sites}/key': { ...anyWith('client', 'token=none'), refusal: /invalid_client/, meets: '401' },
  'GET /bulk/v1/deliveries': anyWith('key'),
  'POST /bulk/v1/deliveries': anyWith('key', {}),
  'GET /bulk/v1/deliveries/{bulk-deliveries}': ownWith('key'),
  'DELETE /bulk/v1/deliveries/{bulk-deliveries}': ownWith('key'),
  'POST /bulk/v1/deliveries/{bulk-deliveries}/accept': ownWith('key', { max_cost: '10' }),
  'GET /bulk/v1/deliveries/{bulk-deliveries}/manifest': ownWith('key'),
  'GET /bulk/v1/deliveries/{bulk-deliveries}/files': ownWith('key'),
  'GET /bulk/v1/deliveries/{bulk-deliveries}/files/{files}': { ...ownWith('key'), stores: 'Its charge.' },
  'GET /comp/v1/collections': open(PUBLISHED),
  'POST /comp/v1/packages': forGuests(SHOPPING, {}),
  'POST /comp/v1/reports?lid={licenses}': ownWith('key', { uses: [] }),

  'GET /v1/none': closed(),
  'POST /v1/catalog/search': forGuests(SHOPPING, {}),
  'POST /v1/catalog/lookup': forGuests(SHOPPING, { id: '{posts}' }),
  'GET /v1/catalog/item/{posts}': forGuests(SHOPPING),
  'GET /v1/publishers/{sites}/catalog': forGuests(SHOPPING),
  'GET /v1/content/{sites}/{whole-posts}': anyWith('key'),
  'GET /v1/content?url=/blog/whole': anyWith('key'),
  'POST /v1/subscribe': anyWith('agent', { publisher_id: '{sites}', tier_id: 'smaller' }),
  'GET /v1/entitlements': anyWith('agent'),
  'DELETE /v1/entitlements/{licenses}': ownWith('agent'),
  'POST /mcp': anyWith('agent', {}),
  'POST /mcp/guest': forGuests(SHOPPING, {}),

  'POST /ucp/mcp': forGuests(SHOPPING, {}),
  'POST /ucp/catalog/search': forGuests(SHOPPING, { query: 'Standard' }),
  'POST /ucp/catalog/lookup': forGuests(SHOPPING, { ids: ['smaller'] }),
  'POST /ucp/catalog/product': forGuests(SHOPPING, { id: 'smaller' }),
  'POST /ucp/checkout-sessions': forGuests(SHOPPING, BASKET),
  'GET /ucp/checkout-sessions/{id}': ownWith('agent'),
  'PUT /ucp/checkout-sessions/{id}': ownWith('agent', BASKET),
  'POST /ucp/checkout-sessions/{id}/complete': ownWith('agent', { payment: {} }),
  'POST /ucp/checkout-sessions/{id}/cancel': ownWith('agent'),
  'GET /ucp/orders/{id}': ownWith('agent'),
}

/** MCP's tools, by endpoint. /mcp/guest has the same, and lets a guest search, look up, meet the paywall and subscribe. */
export const TOOLS: Rules = {
  '/mcp search_catalog': anyWith('agent'),
  '/mcp get_catalog_item': anyWith('agent', { id: '{posts}' }),
  '/mcp read_content': anyWith('agent', { publisher_id: '{sites}', post_id: '{whole-posts}' }),
  '/mcp subscribe': anyWith('agent', { publisher_id: '{sites}', tier_id: 'smaller' }),
  '/mcp list_entitlements': anyWith('agent'),
  '/mcp cancel_entitlement': ownWith('agent', { id: '{licenses}' }),
  '/ucp/mcp search_catalog': forGuests(SHOPPING, { catalog: { query: 'Standard' } }),
  '/ucp/mcp lookup_catalog': forGuests(SHOPPING, { catalog: { ids: ['smaller'] } }),
  '/ucp/mcp get_product': forGuests(SHOPPING, { catalog: { id: 'smaller' } }),
  '/ucp/mcp create_checkout': forGuests(SHOPPING, { checkout: BASKET }),
  '/ucp/mcp get_checkout': ownWith('agent', { id: '{checkout-sessions}' }),
  '/ucp/mcp update_checkout': ownWith('agent', { id: '{checkout-sessions}', checkout: BASKET }),
  '/ucp/mcp complete_checkout': ownWith('agent', { id: '{checkout-sessions}', checkout: { payment: {} } }),
  '/ucp/mcp cancel_checkout': ownWith('agent', { id: '{checkout-sessions}' }),
  '/ucp/mcp get_order': ownWith('agent', { id: '{orders}' }),
}

const FORWARD_AUTH: Rule = { ...staffOwner(), name: 'a trusted proxy', shownIn: 'lib/gate/hosts/forward-auth.test.ts' }

export const GATEWAY: Rules = {
  'GET /.wayleave/healthz': open(HEALTH),
  'GET /.wayleave/readyz': open(HEALTH),
  'GET /.wayleave/metrics': anyWith('metrics'),
  'GET /.wayleave/auth': FORWARD_AUTH,
  'GET /.wayleave/auth/refusal': FORWARD_AUTH,
}
