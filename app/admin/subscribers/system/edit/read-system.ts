import { readLines, readOptional, readText, readWholeNumber, readWords } from '@/components/forms/read'
import { fieldError } from '@/lib/platform/errors'

const AS_TYPED = [
  'name',
  'protocol',
  'issuer',
  'authorization_url',
  'token_url',
  'userinfo_url',
  'revocation_url',
  'subject_field',
  'client_id',
  'client_secret',
  'client_authentication',
  'source',
  'status_url',
  'field',
  'expiry_field',
  'manage_url',
  'subscribe_url',
]

export function readSystem(data: FormData): object {
  const rules = []
  for (let place = 0; data.has(`rules.${place}.values`); place += 1) {
    rules.push({ values: readLines(data, `rules.${place}.values`), plan: readOptional(data, `rules.${place}.plan`) })
  }
  return {
    ...Object.fromEntries(AS_TYPED.map((name) => [name, readOptional(data, name)])),
    scopes: readText(data, 'scopes') ? readWords(data, 'scopes') : undefined,
    authorization_parameters: Object.fromEntries(readLines(data, 'authorization_parameters').map(readParameter)),
    not_member_statuses: readWords(data, 'not_member_statuses').map(Number),
    grace_hours: readWholeNumber(data, 'grace_hours'),
    rules,
  }
}

function readParameter(text: string): [string, string] {
  const [, name, value] = /^([^=]+)=(.+)$/.exec(text) ?? []
  if (!name || !value) throw fieldError('authorization_parameters', 'Write each as name=value, on a line of its own.')
  return [name.trim(), value.trim()]
}
