import type { Endpoint } from '../_router/endpoint'

export const postEndpoints: Endpoint[] = []
