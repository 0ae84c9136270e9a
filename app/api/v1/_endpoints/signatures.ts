import type { Endpoint } from '../_router/endpoint'

export const signatureEndpoints: Endpoint[] = []
