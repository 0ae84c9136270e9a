import { processSlot } from './process-slot'
import { redactSecrets } from './secrets'

/** Hiding a shorter one would garble ordinary words, and so give it away. In a URL it is hidden all the same. */
const MIN_HIDDEN_LENGTH = 12
const SECRET_FIELD = /secret|token|password/i

// These run on a line of JSON, so none may take a quote, or a backslash from its escape.
const PATTERNS: [pattern: RegExp, replacement: string][] = [
  [/(:\/\/[^\s:/"\\]*:)(?:[^\s/"\\]|\\.){1,1000}@/g, '$1redacted@'],
  [/\b((?:Bearer|Basic|License) )(?=[\w.~+/=-]*[\d=])[\w.~+/=-]{16,}/g, '$1redacted'],
  [/(wayleave\.[\w.-]{1,100}=)[^\s;"\\]+/g, '$1redacted'],
  [/([?&](?:\w*(?:token|secret|password|code|key)|state|assertion)=)[^\s&#"\\]+/gi, '$1redacted'],
  [/(\/checkout\/offer\/|\/pay\/inv_\w+\/)[^\s?#"\\]+/g, '$1redacted'],
  [/\b([sr]k_(?:live|test)_|whsec_|(?:pi|seti)_[A-Za-z\d]+_secret_)[\w*]+/g, '$1redacted'],
  [/(?<![\w-])eyJ[\w-]{10,}\.[\w.-]{20,}/g, 'token_redacted'],
]

const hidden = processSlot<Set<string>>('hidden secrets').getOrMake(() => new Set())

/** From now on no log of this process shows the secrets in these settings: fields named as such, and URLs' passwords. */
export function hideSecretsOf(settings: object): void {
  for (const [name, value] of Object.entries(settings)) {
    if (typeof value === 'object' && value !== null) hideSecretsOf(value)
    if (typeof value !== 'string') continue
    const url = URL.parse(value)
    if (SECRET_FIELD.test(name)) hide(value)
    else if (url) for (const password of [url.password, url.searchParams.get('password') ?? '']) hideEncoded(password)
  }
}

function hideEncoded(password: string): void {
  hide(password)
  hide(new URLSearchParams(`a=${password.replace(/[+&]/g, encodeURIComponent)}`).get('a') ?? '')
}

function hide(secret: string): void {
  if (secret.length < MIN_HIDDEN_LENGTH) return
  for (const form of [JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret)]) hidden.add(form)
}

/** Blanks what we issue, what the operator has set, and whatever else looks like a credential. JSON stays JSON. */
export function withoutSecrets(text: string): string {
  let clean = text
  for (const secret of hidden) clean = clean.replaceAll(secret, 'redacted')
  clean = redactSecrets(clean)
  for (const [pattern, replacement] of PATTERNS) clean = clean.replace(pattern, replacement)
  return clean
}
