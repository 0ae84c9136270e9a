import type { Endpoint } from '../_router/endpoint'
import { billingEndpoints } from './billing'
import { contractEndpoints } from './contracts'
import { customerEndpoints } from './customers'
import { discountEndpoints } from './discounts'
import { documentEndpoints } from './documents'
import { invoiceEndpoints } from './invoices'
import { keyEndpoints } from './keys'
import { licenseEndpoints } from './licenses'
import { peopleEndpoints } from './people'
import { planChangeEndpoints } from './plan-changes'
import { planEndpoints } from './plans'
import { publisherEndpoints } from './publisher'
import { reportEndpoints } from './reports'
import { revenueEndpoints } from './revenue'
import { siteEndpoints } from './sites'
import { stripeEndpoints } from './stripe'
import { tokenEndpoints } from './tokens'

export const AREAS: Record<string, Endpoint[]> = {
  Publisher: publisherEndpoints,
  Sites: siteEndpoints,
  Plans: planEndpoints,
  Customers: customerEndpoints,
  Licenses: licenseEndpoints,
  'Plan changes': planChangeEndpoints,
  Keys: keyEndpoints,
  Billing: billingEndpoints,
  'Invoices and payments': invoiceEndpoints,
  Documents: documentEndpoints,
  Stripe: stripeEndpoints,
  Discounts: discountEndpoints,
  Contracts: contractEndpoints,
  Revenue: revenueEndpoints,
  People: peopleEndpoints,
  'API tokens': tokenEndpoints,
  Reports: reportEndpoints,
}

export const ENDPOINTS = Object.values(AREAS).flat()
