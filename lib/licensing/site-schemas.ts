import { z } from 'zod'
import { line, timeView, wholeNumber } from '@/lib/platform/fields'
import { FOLDER_PREFIX, SAMPLE_ORIGIN } from './origins'

export const SITE_MODES = ['enforce', 'shadow', 'off'] as const
const MAX_HOSTS = 100
const HOST = /^(?:[a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}$|^\[[0-9a-f:]+\]$/

/** Null unless `text` is an HTTP or HTTPS URL with nothing after its port. */
function bareUrl(text: string): URL | null {
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) return null
  const url = new URL(text)
  return url.href === `${url.origin}/` && url.port !== '0' && HOST.test(withoutFinalDot(url.hostname)) ? url : null
}

function withoutFinalDot(hostname: string): string {
  return hostname.replace(/\.$/, '')
}

function normalised(normalise: (text: string) => string | undefined, message: string): z.ZodType<string, string> {
  return line(300).transform((text, check) => {
    const value = normalise(text)
    if (value === undefined) check.addIssue({ code: 'custom', message })
    return value ?? z.NEVER
  })
}

/** People paste addresses, so a scheme and a port are taken and dropped. */
export const hostField = normalised((text) => {
  const url = bareUrl(text.includes('://') ? text : `http://${text}`)
  return url ? withoutFinalDot(url.hostname) : undefined
}, 'Use a host name such as www.example.com, without a path or a wildcard.')

function folderOrigin(text: string): string | undefined {
  const names = /^folder:(.*)$/i.exec(text)?.[1]?.trim().split(/[/\\]/)
  return names && FOLDER_PREFIX + names.filter((name) => name !== '' && name !== '.').join('/')
}

export const originField = normalised(
  (text) => (text.toLowerCase() === SAMPLE_ORIGIN ? SAMPLE_ORIGIN : (folderOrigin(text) ?? bareUrl(text)?.origin)),
  'Use http:// or https://, a host and perhaps a port, with no path or password: http://10.0.0.5:8000. For a folder in CONTENT_DIR, use folder:reports.',
)

const publicUrlField = normalised(
  (text) => bareUrl(text)?.origin,
  'Use the address that readers type, with no path: https://www.example.com.',
)

export const originSecretField = z
  .string()
  .trim()
  .regex(/^[!-~]{16,200}$/, 'Use 16 to 200 ASCII characters, without spaces.')

export const siteInput = z
  .strictObject({
    name: line(120),
    hosts: z
      .array(hostField)
      .min(1, 'Give at least one host name.')
      .max(MAX_HOSTS, `Give at most ${MAX_HOSTS} host names.`)
      .transform((hosts) => [...new Set(hosts)]),
    origin: originField.describe(
      `Scheme, host and port; "${FOLDER_PREFIX}NAME" for a folder in CONTENT_DIR; or "${SAMPLE_ORIGIN}" for the bundled sample site.`,
    ),
    mode: z.enum(SITE_MODES),
    public_url: publicUrlField.nullable().default(null),
    allow_query_key: z.boolean().default(false),
    preserve_host: z.boolean().default(false),
    origin_timeout_seconds: wholeNumber(1, 600).default(60),
    origin_secret: originSecretField.nullish().describe('Left out, the stored secret is kept. Null removes it.'),
    generate_origin_secret: z.boolean().default(false),
  })
  .refine((site) => !(site.generate_origin_secret && site.origin_secret), {
    path: ['origin_secret'],
    error: 'Give a secret or have one generated, not both.',
  })
export type SiteInput = z.input<typeof siteInput>

export const siteView = z
  .object({
    id: z.string(),
    slug: z.string(),
    name: z.string(),
    hosts: z.array(z.string()),
    origin: z.string(),
    mode: z.enum(SITE_MODES),
    public_url: z.string().nullable(),
    url: z.string().describe("`public_url`, or else the first host at the gateway's port."),
    allow_query_key: z.boolean(),
    preserve_host: z.boolean(),
    origin_timeout_seconds: z.int(),
    has_origin_secret: z.boolean(),
    created_at: timeView,
  })
  .meta({ id: 'Site' })
export type SiteView = z.output<typeof siteView>

export const savedSiteView = siteView.extend({
  origin_secret: z.string().nullable().describe('A secret that this call generated. It is never shown again.'),
})
export type SavedSiteView = z.output<typeof savedSiteView>
