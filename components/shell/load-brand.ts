import { connection } from 'next/server'
import { cache } from 'react'
import { findPublisher } from '@/lib/licensing/publisher'
import { portalServices } from '@/lib/platform/portal-services'

export interface Brand {
  name: string
  logoUrl: string | null
  contactEmail: string | null
  hasSampleData: boolean
}

const UNNAMED: Brand = { name: 'Wayleave', logoUrl: null, contactEmail: null, hasSampleData: false }

let lastRead = UNNAMED

/** Never throws: the error page is drawn under the name that this process last read. */
export const loadBrand = cache(async (): Promise<Brand> => {
  await connection()
  const services = portalServices.get()
  try {
    const publisher = await findPublisher(services)
    if (!publisher) return UNNAMED
    const { name, logo_url, contact_email, has_sample_data } = publisher
    lastRead = { name, logoUrl: logo_url, contactEmail: contact_email, hasSampleData: has_sample_data }
    return lastRead
  } catch (error) {
    services.log.warn({ err: error }, "could not read the publisher's name")
    // The logo is served from the database too.
    return { ...lastRead, logoUrl: null }
  }
})
