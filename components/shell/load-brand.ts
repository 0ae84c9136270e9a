import { connection } from 'next/server'
import { cache } from 'react'
import { portalServices } from '@/lib/platform/portal-services'

export interface Brand {
  name: string
  logoUrl: string | null
  contactEmail: string | null
  hasSampleData: boolean
}

const UNNAMED: Brand = { name: 'Wayleave', logoUrl: null, contactEmail: null, hasSampleData: false }

/** Never throws: the error page is drawn under this name too. */
export const loadBrand = cache(async (): Promise<Brand> => {
  await connection()
  const { db, log } = portalServices.get()
  try {
    const publisher = await db.publisher.findFirst({ omit: { logo: true } })
    return publisher ? { ...publisher, logoUrl: null } : UNNAMED
  } catch (error) {
    log.warn({ err: error }, "could not read the publisher's name")
    return UNNAMED
  }
})
