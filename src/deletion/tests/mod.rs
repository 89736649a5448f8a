mod brute_force;
mod cascades;
mod parts;
