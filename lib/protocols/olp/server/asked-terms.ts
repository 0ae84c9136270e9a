import type { Standing } from '@/lib/gate/directory/model'
import { coversUse, USES, type Use } from '@/lib/licensing/entitlement'
import { isFree, PRICE_PARTS, type Price } from '@/lib/pricing/price'
import { patternOfRslUrl } from '../../terms/patterns'
import { writeLicense } from '../../terms/rsl-license'
import { type Call, requestFor } from './call'
import { OAuthError, quoted } from './oauth-error'
import { childrenNamed, meaningOf, parseRsl, type RslElement, readLicenseElement, tokensOf } from './rsl-element'

interface Block {
  resource: string | null
  /** The meanings of its licenses, in order. */
  licenses: string[]
}

const FREE_OF_CHARGE = ['free', 'attribution']
const blocksByFile = new WeakMap<Buffer, Block[]>()

/** From the very file that the gate serves. */
async function publishedBlocks(call: Call): Promise<Block[]> {
  const file = await call.gate.protocols.fileFor(requestFor(call, '/license.xml'))
  if (file?.status !== 200) return []
  const blocks =
    blocksByFile.get(file.body) ??
    (parseRsl(file.body.toString())?.children ?? []).map((content) => ({
      resource: patternOfRslUrl(content.attributes.url ?? ''),
      licenses: childrenNamed(content, 'license').map(meaningOf),
    }))
  blocksByFile.set(file.body, blocks)
  return blocks
}

/** A license's own terms as a `<license>` element. Those of a private or overridden one are in no file. */
export function ownLicenseXml({ context }: Call, { terms, part }: Standing): string {
  const { planSlug: slug, planName: name, price, contract } = part.segment
  return writeLicense({ slug, name, terms, price, contract }, context.config.portalUrl)
}

/** Without the tokens of extensions, which are `prefix:name`. */
function usageIn(license: RslElement, name: 'permits' | 'prohibits'): string[] {
  return childrenNamed(license, name)
    .filter(({ attributes }) => (attributes.type ?? 'usage') === 'usage')
    .flatMap(tokensOf)
    .filter((token) => !token.includes(':'))
}

function isUse(token: string): token is Use {
  return (USES as readonly string[]).includes(token)
}

/** The first use that is asked for and not held. */
function missingUse(license: RslElement, held: readonly Use[]): string | undefined {
  const prohibited = usageIn(license, 'prohibits').filter(isUse)
  return usageIn(license, 'permits').find((use) => !isUse(use) || !coversUse([...held, ...prohibited], use))
}

function isOwnPayment(payment: RslElement, price: Price): boolean {
  const [amount] = childrenNamed(payment, 'amount')
  if (!amount) return isFree(price) || !FREE_OF_CHARGE.includes(payment.attributes.type ?? '')
  if (Number(amount.text) === 0) return isFree(price)
  const figures = [...PRICE_PARTS.map((part) => price[part]), ...price.paths.map(({ per_request }) => per_request)]
  return amount.attributes.currency === price.currency && figures.map(Number).includes(Number(amount.text))
}

/**
 * Throws unless the terms that a client posts can stand for its own license, which alone decides at the gate.
 * The first license of a block always can: some clients post that one whichever plan they hold.
 */
export async function checkAskedTerms(
  call: Call,
  asked: RslElement,
  resource: string,
  standing: Standing,
): Promise<void> {
  const { terms, part } = standing
  const { planName, price } = part.segment
  const meaning = meaningOf(asked)
  if (meaning === meaningOf(readLicenseElement(ownLicenseXml(call, standing)))) return
  const blocks = await publishedBlocks(call)
  if (blocks.some((block) => block.resource === resource && block.licenses[0] === meaning)) return

  const advice = `Post terms from ${call.site.url}/license.xml as it is now, or <license/> for your own.`
  const use = missingUse(asked, terms.uses)
  if (use !== undefined) {
    const problem = `Your ${planName} license does not cover the use ${quoted(use)}. It covers: ${terms.uses.join(', ')}.`
    throw new OAuthError('invalid_license', `${problem} ${advice}`)
  }
  const isPublished = blocks.some(({ licenses }) => licenses.includes(meaning))
  if (!isPublished && !childrenNamed(asked, 'payment').every((payment) => isOwnPayment(payment, price))) {
    const problem = `That payment is neither on offer nor that of your ${planName} license.`
    throw new OAuthError('invalid_license', `${problem} ${advice}`)
  }
}
