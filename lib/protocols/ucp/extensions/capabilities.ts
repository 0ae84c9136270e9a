import { loadProgramme } from '@/lib/billing/loyalty/programme'
import type { Services } from '@/lib/platform/context'
import { SUBSCRIPTION_ENTRY } from '../../ucap/discovery/document'
import { type Capability, LOYALTY, SUBSCRIPTION } from '../wire/names'
import { AUGUST, type Version } from '../wire/versions'
import { EXTENDED, licenseExtensionOf } from './naming'

const LOYALTY_CAPABILITY: Capability = {
  name: LOYALTY,
  version: AUGUST,
  spec: `https://ucp.dev/${AUGUST}/specification/common/extensions/loyalty`,
  schema: `https://ucp.dev/${AUGUST}/schemas/common/loyalty.json`,
  extends: [...EXTENDED],
}

/** The extensions that describe a plan or a buyer, as far as this install has them in that version. */
export async function extensionCapabilities({ db, config }: Services, version: Version): Promise<Capability[]> {
  const license = licenseExtensionOf(config.portalUrl, version).capability
  const hasLoyalty = version === AUGUST && (await loadProgramme(db)) !== null
  return [
    { name: SUBSCRIPTION, ...SUBSCRIPTION_ENTRY },
    ...(license ? [license] : []),
    ...(hasLoyalty ? [LOYALTY_CAPABILITY] : []),
  ]
}
