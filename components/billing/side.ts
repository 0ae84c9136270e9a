/** Whose pages these are: the publisher's panel or a lab's dashboard. It is also the first part of their paths. */
export type Side = 'admin' | 'dashboard'
