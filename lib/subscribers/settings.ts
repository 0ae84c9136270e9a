import { isIP } from 'node:net'
import { z } from 'zod'
import { isLoopback } from '@/lib/platform/addresses'
import { line, slugField, wholeNumber } from '@/lib/platform/fields'

export const CALLBACK_PATH = '/membership/callback'
export const MEMBERSHIP_PAGE = '/dashboard/membership'

const SOURCES = ['userinfo', 'id_token', 'status_endpoint'] as const
const MAX_RULES = 50
const MAX_VALUES_OF_RULE = 100
const MAX_PARAMETERS = 10
const OUR_PARAMETERS = /^(client_id|redirect_uri|response_(type|mode)|scope|state|nonce|code_challenge.*|request.*)$/

/** Readers' tokens and our secret travel to these, and an ID token is trusted for the connection that brought it. */
export function isSafeForSecrets({ protocol, hostname }: URL): boolean {
  const host = hostname.replace(/^\[|\]$/g, '')
  const isLocal = isIP(host) ? isLoopback(host) : /(^|\.)localhost$/.test(host)
  return protocol === 'https:' || (protocol === 'http:' && isLocal)
}

const pageField = line(2000).refine((text) => {
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) && new URL(text)
  return url && !url.username && !url.password
}, 'Enter a whole address, such as https://example.com/account, with no password in it.')

const endpointField = pageField.refine(
  (text) => !URL.canParse(text) || isSafeForSecrets(new URL(text)),
  'Use HTTPS. Plain HTTP is taken on loopback only.',
)

const scopesField = z
  .array(line(200).regex(/^[!#-[\]-~]+$/, 'A scope has no spaces, quotes or backslashes.'))
  .max(50, 'Give at most 50 scopes.')

const ruleField = z.strictObject({
  values: z
    .array(z.union([line(200), z.number(), z.boolean()], 'Use text of up to 200 characters, a number or a boolean.'))
    .min(1, 'Give at least one value.')
    .max(MAX_VALUES_OF_RULE, `Give at most ${MAX_VALUES_OF_RULE} values.`)
    .describe('In any letter case. `*` is any value but an empty one, `false` and `0`.'),
  plan: slugField,
})

const statusField = wholeNumber(204, 499).refine(
  (status) => status === 204 || (status >= 400 && ![401, 408, 429].includes(status)),
  'Use 204, or a status from 400 to 499 other than 401, 408 and 429.',
)

const fields = {
  name: line(120).describe('What readers call it.'),
  protocol: z.enum(['oidc', 'oauth']).default('oidc'),
  issuer: endpointField.nullable().default(null).describe('OIDC: the issuer, or the URL of its discovery document.'),
  authorization_url: endpointField.nullable().default(null).describe('Plain OAuth.'),
  token_url: endpointField.nullable().default(null).describe('Plain OAuth.'),
  userinfo_url: endpointField.nullable().default(null).describe('Plain OAuth: says who the reader is.'),
  revocation_url: endpointField.nullable().default(null).describe('Plain OAuth.'),
  subject_field: line(500)
    .default('id')
    .describe("Plain OAuth: the account's id, in the answer of `userinfo_url`, or else of `status_url`."),
  client_id: line(500),
  client_authentication: z.enum(['client_secret_basic', 'client_secret_post']).default('client_secret_basic'),
  scopes: scopesField.optional().describe('Left out: `openid offline_access` for OIDC, none for plain OAuth.'),
  authorization_parameters: z
    .record(line(100), line(500))
    .refine((given) => Object.keys(given).length <= MAX_PARAMETERS, `Give at most ${MAX_PARAMETERS} parameters.`)
    .refine(
      (given) => !Object.keys(given).some((name) => OUR_PARAMETERS.test(name)),
      'Leave out what OAuth itself sets.',
    )
    .default({})
    .describe('Added to the authorization request, such as `audience`.'),
  source: z.enum(SOURCES).default('userinfo').describe('Where the membership is read.'),
  status_url: endpointField.nullable().default(null).describe("Called by GET with the reader's access token."),
  not_member_statuses: z
    .array(statusField)
    .max(10, 'Give at most 10 statuses.')
    .default([])
    .describe('HTTP statuses by which the status endpoint says "not a member".'),
  field: line(500).describe('The claim or field that holds the membership, such as `subscription.tier`.'),
  expiry_field: line(500).nullable().default(null),
  rules: z
    .array(ruleField)
    .min(1, 'Give at least one rule.')
    .max(MAX_RULES, `Give at most ${MAX_RULES} rules.`)
    .describe('The first that matches gives the plan.'),
  grace_hours: wholeNumber(0, 720).default(0).describe('How long after its expiry a membership still counts.'),
  manage_url: pageField.nullable().default(null),
  subscribe_url: pageField.nullable().default(null),
}

export const settingsShape = z.object({ ...fields, scopes: scopesField })
export type Settings = z.output<typeof settingsShape>

type Given = Omit<Settings, 'scopes'> & { scopes?: string[] | undefined }

function faultsOf(given: Given): Partial<Record<keyof Settings, string | false>> {
  const { source, userinfo_url } = given
  const status_url = source === 'status_endpoint' && !given.status_url && 'Required.'
  if (given.protocol === 'oidc') return { status_url, issuer: !given.issuer && 'Required.' }
  const needsUserinfo = source === 'userinfo' || given.not_member_statuses.length > 0
  return {
    status_url,
    authorization_url: !given.authorization_url && 'Required.',
    token_url: !given.token_url && 'Required.',
    source: source === 'id_token' && 'Plain OAuth has no ID token.',
    userinfo_url: needsUserinfo && !userinfo_url && 'Required, as nothing else says who the reader is.',
  }
}

/** Drops what the protocol and the source do not use, so that what is stored is what is in force. */
function tidy(given: Given): Settings {
  const byProtocol =
    given.protocol === 'oidc'
      ? {
          scopes: [...new Set(['openid', ...(given.scopes ?? ['offline_access'])])],
          authorization_url: null,
          token_url: null,
          userinfo_url: null,
          revocation_url: null,
          subject_field: 'sub',
        }
      : { scopes: [...new Set(given.scopes)], issuer: null }
  return {
    ...given,
    ...byProtocol,
    ...(given.source !== 'status_endpoint' && { status_url: null, not_member_statuses: [] }),
  }
}

export const systemInput = z
  .strictObject({
    ...fields,
    client_secret: line(2000).optional().describe('Stored encrypted, and never shown. Left out, it is kept.'),
  })
  .superRefine((given, context) => {
    for (const [name, message] of Object.entries(faultsOf(given))) {
      if (message) context.addIssue({ code: 'custom', path: [name], message })
    }
  })
  .transform(({ client_secret, ...given }) => ({ clientSecret: client_secret, settings: tidy(given) }))
