import type { Endpoint } from '../_router/endpoint'
import { customerEndpoints } from './customers'
import { keyEndpoints } from './keys'
import { licenseEndpoints } from './licenses'
import { peopleEndpoints } from './people'
import { planEndpoints } from './plans'
import { publisherEndpoints } from './publisher'
import { reportEndpoints } from './reports'
import { siteEndpoints } from './sites'
import { tokenEndpoints } from './tokens'

export const AREAS: Record<string, Endpoint[]> = {
  Publisher: publisherEndpoints,
  Sites: siteEndpoints,
  Plans: planEndpoints,
  Customers: customerEndpoints,
  Licenses: licenseEndpoints,
  Keys: keyEndpoints,
  People: peopleEndpoints,
  'API tokens': tokenEndpoints,
  Reports: reportEndpoints,
}

export const ENDPOINTS = Object.values(AREAS).flat()
