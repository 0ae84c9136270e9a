import type { Endpoint } from '../_router/endpoint'

export const checkoutEndpoints: Endpoint[] = []
