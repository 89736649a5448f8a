mod brute_force;
mod cascades;
